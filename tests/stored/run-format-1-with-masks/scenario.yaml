name: s
description: ''
seed: 1
step_s: 120.0
flights:
- id: Hop
  cruise_ft: 20000.0
  speed_kt: 450.0
  climb_ft_per_min: 2000.0
  descent_ft_per_min: 1800.0
  departure_s: 0.0
  route: [EDDN, EBBR]
- cruise_ft: 12000.0
  speed_kt: 450.0
  climb_ft_per_min: 2000.0
  descent_ft_per_min: 1800.0
  departure_s: 0.0
  route: [EDDN, EDDM]
systems:
- name: ldacs
  base: ldacs
  waveform: ldacs
  max_bandwidth_khz: 500.0
  max_boost_db: null
  backoff_db: null
  scheme: adaptive
  target_per: 0.01
  target_ber: null
  link_lost_per: 0.9
  control_per: 0.1
  receive_filter: fixed
  filter_transition_khz: 30.0
  mitigation: null
  blanking: auto
  blanking_threshold_db: 11.0
  weighting: true
  saturation_dbm: null
  skirts: true
  fading: true
  channel_estimation: pilots
  en_route: {k_db: 15.0, doppler_hz: 1250.0, delay_us: 15.0, echoes: two, spectrum: jakes}
  terminal: {k_db: 10.0, doppler_hz: 624.0, delay_us: 20.0, echoes: exponential, spectrum: jakes}
  airport: {k_db: -100.0, doppler_hz: 413.0, delay_us: 3.2, echoes: exponential, spectrum: jakes}
  data_pdus: 25
  data_tiles: 128
  grant_rows: 4
  hold_s: 5.0
  estimate_period_s: 0.0
  estimate_delay_s: 0.24
  estimate_error_db: 0.0
- name: ss-fbmc-wide
  base: ss-fbmc-wide
  waveform: fbmc
  subcarriers: 128
  max_bandwidth_khz: 950.0
  overlap: 4
  allocator: best-rate
  max_boost_db: null
  backoff_db: null
  scheme: adaptive
  target_per: 0.01
  target_ber: null
  link_lost_per: 0.9
  control_per: 0.1
  receive_filter: allocation
  filter_transition_khz: 30.0
  mitigation: null
  blanking: auto
  blanking_threshold_db: 11.0
  weighting: true
  saturation_dbm: null
  skirts: true
  fading: true
  channel_estimation: pilots
  en_route: {k_db: 15.0, doppler_hz: 1250.0, delay_us: 15.0, echoes: two, spectrum: jakes}
  terminal: {k_db: 10.0, doppler_hz: 624.0, delay_us: 20.0, echoes: exponential, spectrum: jakes}
  airport: {k_db: -100.0, doppler_hz: 413.0, delay_us: 3.2, echoes: exponential, spectrum: jakes}
  data_pdus: 25
  data_tiles: 128
  grant_rows: 4
  burst_ms: 60.0
  feedback_bits: 128
  hold_s: 5.0
  estimate_period_s: 0.0
  estimate_delay_s: 0.24
  estimate_error_db: 0.0
dme:
  source: none
  stations:
  - {ident: AAA, lat_deg: 49.8, lon_deg: 10.0, elevation_m: 0.0, channel: 34X, service_class: H}
  exclude: []
  overrides: []
  peak_w: 1000.0
  low_peak_w: 100.0
  rate_per_s: 2700.0
  tacan_rate_per_s: 3600.0
  mast_m: 5.0
  width_tolerance_us: 0.0
  frequency_tolerance_khz: 0.0
emitters: []
ground:
  band: ldacs-2009
  channels: quietest
  stations:
  - {id: G1, lat_deg: 49.5, lon_deg: 11.08, elevation_m: 320.0, forward_mhz: 995.5}
  - {id: G2, lat_deg: 50.0, lon_deg: 7.5, elevation_m: 300.0, forward_mhz: 999.5}
  mast_m: 15.0
  cell_radius_nm: 120.0
  max_range_nm: 200.0
  planning_ft: 41000.0
  hysteresis_db: 3.0
  time_to_trigger_s: 1.0
radio: {base: ldacs, ground_eirp_dbm: 47.0, ground_gain_dbi: 8.0, ground_loss_db: 2.0, 
    ground_noise_figure_db: 5.0, aircraft_eirp_dbm: 42.0, aircraft_gain_dbi: 0.0, aircraft_loss_db: 
    3.5, aircraft_noise_figure_db: 6.0, implementation_loss_db: 4.0, safety_margin_db: 0.0, 
    max_boost_db: 3.2, dme_gain_dbi: 9.0, dme_loss_db: 2.0, dme_tilt_deg: 4.0, dme_beamwidth_deg: 
    8.0, dme_sidelobe_db: 15.0, airframe_shadowing: false}
propagation: smooth-earth
surface: land
roughness_m: 0.3
time_percent: 50.0
directions: [forward]
cells: {scheduler: equal-time, fairness_window_s: 60.0, allocation: per-aircraft, max_aircraft: 512, 
    handover: make-before-break, interruption_s: 1.0, co_channel: true}
interrogators: {per_aircraft: 2, range_nm: 200.0, peak_w: 300.0, rate_per_s: 30.0, isolation_db: 
    40.0}
suppression: {enabled: false, guard_us: 15.0, replies_per_s: 100.0, squitters_per_s: 5.6}
failures: []
traffic: []
requirements:
  transaction_s: 10.0
  latency: []
protection: {enabled: true, enforce: true, limit_dbm: -102.0, bandwidth_khz: 500.0, floor_dbr: -76.0}
outputs: {channels: false, available_bps: 100000.0}
