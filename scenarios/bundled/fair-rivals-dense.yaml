description: >-
  The systems of fair-rivals on eight short routes in Europe and the US, where DME stations are dense and
  the masks are tight. It needs the extra `navdata`.
step_s: 60
flights:  # four hours apart, so that each is alone
  - {route: [EGLL, EHAM], aircraft: A320, departure_s: 0}
  - {route: [EDDF, LFPG], aircraft: A320, departure_s: 14400}
  - {route: [EBBR, LSZH], aircraft: A320, departure_s: 28800}
  - {route: [EDDL, EDDM], aircraft: A320, departure_s: 43200}
  - {route: [KBOS, KDCA], aircraft: A320, departure_s: 57600}
  - {route: [KLGA, KPIT], aircraft: A320, departure_s: 72000}
  - {route: [KLAX, KSFO], aircraft: A320, departure_s: 86400}
  - {route: [KORD, KDTW], aircraft: A320, departure_s: 100800}
systems:
  - ldacs
  - ldacs-dual
  - ss-fbmc
  - {name: flat-wide, base: ss-fbmc-wide, max_bandwidth_khz: 1000, reach_khz: 750, allocator: best-flat}
  - {base: ss-fbmc-wide, max_bandwidth_khz: 1000, reach_khz: 750}
directions: [forward, reverse]
ground: {stations: world}
dme: {source: [navdata, builtin]}
radio: {backoff_db: 8}
protection: {enforce: true, enabled: false}
