name: stored-sweep
description: ''
seed: 1
step_s: 120.0
flights:
- id: A
  cruise_ft: 35000.0
  speed_kt: 450.0
  climb_ft_per_min: 2000.0
  descent_ft_per_min: 1800.0
  departure_s: 0.0
  route:
  - [0.0, 0.8]
  - [0.0, 1.4]
systems:
- name: ss-fbmc
  base: ss-fbmc
  waveform: fbmc
  subcarriers: 128
  overlap: 4
  allocator: best-rate
  scheme: adaptive
  target_per: 0.01
  link_lost_per: 0.9
  receive_filter: allocation
  filter_transition_khz: 30.0
  blanking: auto
  blanking_threshold_db: 11.0
  weighting: true
  skirts: true
  fading: true
  channel_estimation: pilots
  en_route: {k_db: 15.0, doppler_hz: 1250.0, delay_us: 15.0, echoes: two}
  terminal: {k_db: 10.0, doppler_hz: 624.0, delay_us: 20.0, echoes: exponential}
  airport: {k_db: -100.0, doppler_hz: 413.0, delay_us: 3.2, echoes: exponential}
  data_pdus: 25
  data_tiles: 128
  burst_ms: 60.0
  feedback_bits: 128
  estimate_period_s: 0.0
  estimate_delay_s: 0.24
  estimate_error_db: 2.0
- name: ldacs
  base: ldacs
  waveform: ldacs
  scheme: adaptive
  target_per: 0.01
  link_lost_per: 0.9
  receive_filter: fixed
  filter_transition_khz: 30.0
  blanking: auto
  blanking_threshold_db: 11.0
  weighting: true
  skirts: true
  fading: true
  channel_estimation: pilots
  en_route: {k_db: 15.0, doppler_hz: 1250.0, delay_us: 15.0, echoes: two}
  terminal: {k_db: 10.0, doppler_hz: 624.0, delay_us: 20.0, echoes: exponential}
  airport: {k_db: -100.0, doppler_hz: 413.0, delay_us: 3.2, echoes: exponential}
  data_pdus: 25
  data_tiles: 128
  estimate_period_s: 0.0
  estimate_delay_s: 0.24
  estimate_error_db: 0.0
dme:
  source: none
  stations:
  - {ident: D, lat_deg: 0.3, lon_deg: 1.0, elevation_m: 0.0, channel: 34X}
  exclude: []
  overrides: []
  peak_w: 1000.0
  low_peak_w: 100.0
  rate_per_s: 2700.0
  tacan_rate_per_s: 3600.0
  mast_m: 5.0
ground:
  band: ldacs-2009
  channels: quietest
  stations:
  - {id: G, lat_deg: 0.0, lon_deg: 0.0, elevation_m: 0.0, forward_mhz: 995.5}
  mast_m: 15.0
  cell_radius_nm: 120.0
  max_range_nm: 200.0
  hysteresis_db: 3.0
radio: {base: ldacs, ground_eirp_dbm: 41.0, ground_gain_dbi: 8.0, ground_loss_db: 2.0, 
    ground_noise_figure_db: 5.0, aircraft_eirp_dbm: 42.0, aircraft_gain_dbi: 0.0, aircraft_loss_db: 
    3.5, aircraft_noise_figure_db: 6.0, implementation_loss_db: 4.0, safety_margin_db: 0.0, 
    dme_gain_dbi: 9.0, dme_loss_db: 2.0, dme_tilt_deg: 4.0, dme_beamwidth_deg: 8.0, dme_sidelobe_db: 
    15.0}
propagation: smooth-earth
surface: land
roughness_m: 0.3
directions: [forward]
cells: {scheduler: equal-time, fairness_window_s: 60.0, allocation: per-aircraft, max_aircraft: 512, 
    handover: make-before-break, interruption_s: 1.0, co_channel: true}
interrogators: {per_aircraft: 2, range_nm: 200.0, peak_w: 300.0, rate_per_s: 30.0, isolation_db: 
    40.0}
failures: []
traffic: []
protection: {enabled: false, limit_dbm: -102.0, bandwidth_khz: 500.0, floor_dbr: -76.0}
outputs: {channels: false, available_bps: 100000.0}
