step_s: 120
flights:
  - {id: A, route: [[0, 0.8], [0, 1.4]]}
systems: [{base: ss-fbmc, estimate_error_db: 2}, ldacs]
ground:
  stations: [{id: G, lat_deg: 0, lon_deg: 0, forward_mhz: 995.5}]
dme:
  source: none
  stations: [{ident: D, lat_deg: 0.3, lon_deg: 1, channel: 34X}]
sweep:
  radio.ground_eirp_dbm: [41, 47]
