description: >-
  An airliner from Frankfurt to Rome. Each cell gets a channel of median DME interference: on the
  quietest channels, shaping has almost nothing to do on this route.
flights:
  - {id: DLH230, route: [EDDF, LIRF], cruise_ft: 35000, speed_kt: 450}
ground:
  channels: median
