description: >-
  A quick network: 24 flights around the Alps that share cells, exchange messages of our own
  invention, and are checked for harm to DME.
step_s: 10
flights:
  - {fleet: 24, airports: [EDDM, LIMC, LIPZ, LOWW, LSGG, LSZH], within_s: 900}
systems: [ss-fbmc, ldacs]
directions: [forward, reverse]
ground:
  channels: median
traffic:
  - {name: clearance, direction: forward, size_bytes: 120, interval_s: 20, priority: 1, deadline_s: 5}
  - {name: weather, direction: forward, size_bytes: 20000, interval_s: 60}
  - {name: position, direction: reverse, size_bytes: 60, interval_s: 10, arrivals: periodic, deadline_s: 10}
protection:
  enabled: true
