description: >-
  Wide SS and bonded LDACS on ten airline routes on networks that were not made for them, in both band plans,
  with ILS DMEs and with every transmitter held to its mask. It needs the extra `navdata`.
step_s: 30
flights:  # as in ten-routes
  - {id: Madrid-Frankfurt, route: [LEMD, EDDF], departure_s: 0}
  - {id: Stockholm-Kiruna, route: [ESSA, ESNQ], departure_s: 10800}
  - {id: New York-Chicago, route: [KJFK, KORD], departure_s: 21600}
  - {id: Denver-Los Angeles, route: [KDEN, KLAX], departure_s: 32400}
  - {id: Mexico City-Monterrey, route: [MMMX, MMMY], departure_s: 43200}
  - {id: Sao Paulo-Brasilia, route: [SBGR, SBBR], departure_s: 54000}
  - {id: Johannesburg-Cape Town, route: [FAOR, FACT], departure_s: 64800}
  - {id: Delhi-Mumbai, route: [VIDP, VABB], departure_s: 75600}
  - {id: Beijing-Shanghai, route: [ZBAA, ZSSS], departure_s: 86400}
  - {id: Sydney-Melbourne, route: [YSSY, YMML], departure_s: 97200}
systems:
  - ldacs
  - ldacs-bonded
  - ss-fbmc
  - {name: flat-wide, base: ss-fbmc-wide, allocator: widest-flat}
  - ss-fbmc-wide
ground:
  stations: [europe, north-america, brazil, south-africa, india, china, australia]
dme: {source: [navdata, builtin]}
radio: {backoff_db: 8}
protection: {enforce: true, enabled: false}
sweep:
  ground.band: [ldacs-2009, ldacs-2019]
uncertain:  # these ranges are assumptions too
  radio.ground_eirp_dbm: [42, 52]
  radio.implementation_loss_db: [2, 6]
  radio.backoff_db: [6, 11]
  protection.limit_dbm: [-114, -96]   # from 12 dB of margins under the default, to 6 dB over it
  protection.bandwidth_khz: [350, 650]
  dme.peak_w: [500, 4000]
  dme.rate_per_s: [700, 2700]
  systems.*.fading: [true, matolak-sun]
