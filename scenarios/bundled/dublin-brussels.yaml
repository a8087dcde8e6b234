description: >-
  An airliner on the bundled world network, among ILS DMEs, with every transmitter held to its mask.
  It needs the extra `navdata`.
step_s: 5
flights:
  - {route: [EIDW, EBBR], aircraft: A320}
systems:
  - ldacs
  - ldacs-bonded
  - ldacs-dual
  - ss-fbmc
  - {base: ss-fbmc-wide, max_bandwidth_khz: 1000, reach_khz: 750}   # the spectrum of two carriers
ground: {stations: world}
dme: {source: [navdata, builtin]}
radio: {backoff_db: 8}
protection: {enforce: true}
region: {south_deg: 36, north_deg: 62, west_deg: -10, east_deg: 28}   # for `skygap coverage`
