description: >-
  A short flight past a narrow jammer and a Link 16 terminal, both of our own invention.
flights:
  - {id: DLH100, route: [EDDN, EDDM], cruise_ft: 15000, speed_kt: 300}
step_s: 2
systems:
  - {base: ss-fbmc, saturation_dbm: -10}
  - {base: ldacs, saturation_dbm: -10}
ground:
  stations:
    - {id: EDDM, lat_deg: 48.354, lon_deg: 11.786, elevation_m: 453, forward_mhz: 995.5}
emitters:
  - {id: JAMMER, kind: noise, lat_deg: 49.2, lon_deg: 11.1, alt_m: 600, eirp_dbm: 40,
     centre_mhz: 995.6, bandwidth_khz: 100, from_s: 120, until_s: 480}
  - {id: LINK16, kind: link16, lat_deg: 48.9, lon_deg: 11.5, alt_m: 6000, duty_percent: 20}
radio: {base: ldacs, airframe_shadowing: true}
suppression: {enabled: true}
dme: {width_tolerance_us: 0.5, frequency_tolerance_khz: 20}
