# A DME on our own channel, against a plain receiver with and without mitigation.py.
signal_dbm: -105
noise_dbm_per_hz: -174
interferers:
  - {pulse: dme, offset_khz: 0, peak_dbm: -70}
systems:
  - {name: plain, base: ldacs, scheme: qpsk-1/2, blanking: "off", weighting: false}
  - {name: mine, base: ldacs, scheme: qpsk-1/2, blanking: "off", weighting: false, mitigation: wide-blanker}
