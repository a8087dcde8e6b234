# An en-route test case of the LDACS studies, as far as we know it: its levels are assumptions.
signal_dbm: -102
noise_dbm_per_hz: -173.98
interferers:
  - {offset_khz: -500, peak_dbm: -67.9, rate_per_s: 3600}
  - {offset_khz: -500, peak_dbm: -74.0, rate_per_s: 3600}
  - {offset_khz: 500, peak_dbm: -90.3, rate_per_s: 3600}
systems:  # one scheme for all, so that `skygap curve` draws waterfalls
  - {base: ldacs, scheme: 16qam-1/2}
  - {base: ss-ofdm, scheme: 16qam-1/2, allocator: water-filling}
  - {base: ss-fbmc, scheme: 16qam-1/2, allocator: water-filling}
