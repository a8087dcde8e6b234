description: >-
  SS against LDACS on ten airline routes of six continents, in both band plans, on the quietest,
  median and worst channels. `skygap sweep` flies all six settings.
step_s: 5
# Ten separate case studies, each flown direct and mostly over land. They leave three hours apart,
# so no two are airborne together. The routes lie so far apart that no aircraft hears another
# route's ground stations, so none takes a channel from another or interferes with it, while the
# cells of one route do. Keep that distance if you add a route.
flights:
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
systems: [ss-fbmc, ss-ofdm, ldacs]
sweep:
  ground.band: [ldacs-2009, ldacs-2019]
  ground.channels: [quietest, median, worst]
