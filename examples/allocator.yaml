description: The flight of frankfurt-rome, with the allocator of allocator.py beside LDACS.
flights:
  - {id: DLH230, route: [EDDF, LIRF], cruise_ft: 35000, speed_kt: 450}
systems:
  - {name: mine, base: ss-fbmc, allocator: avoid-pulses}
  - ldacs
ground:
  channels: median
