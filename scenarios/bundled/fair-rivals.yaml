description: >-
  The study behind the README: twenty airline routes on the world network, in both directions. The wide
  systems have the same spectrum, power and masks. It needs the extra `navdata`.
step_s: 60
flights:  # four hours apart, so that each is alone
  - {id: Madrid-Frankfurt, route: [LEMD, EDDF], aircraft: A320, departure_s: 0}
  - {id: Stockholm-Kiruna, route: [ESSA, ESNQ], aircraft: B738, departure_s: 14400}
  - {id: London-Milan, route: [EGLL, LIMC], aircraft: A320, departure_s: 28800}
  - {id: Istanbul-Vienna, route: [LTFM, LOWW], aircraft: A321, departure_s: 43200}
  - {id: New York-Chicago, route: [KJFK, KORD], aircraft: B738, departure_s: 57600}
  - {id: Denver-Los Angeles, route: [KDEN, KLAX], aircraft: B738, departure_s: 72000}
  - {id: Atlanta-Dallas, route: [KATL, KDFW], aircraft: A321, departure_s: 86400}
  - {id: Vancouver-Calgary, route: [CYVR, CYYC], aircraft: E190, departure_s: 100800}
  - {id: Mexico City-Monterrey, route: [MMMX, MMMY], aircraft: A320, departure_s: 115200}
  - {id: Bogota-Cartagena, route: [SKBO, SKCG], aircraft: A320, departure_s: 129600}
  - {id: Sao Paulo-Brasilia, route: [SBGR, SBBR], aircraft: B738, departure_s: 144000}
  - {id: Johannesburg-Cape Town, route: [FAOR, FACT], aircraft: B738, departure_s: 158400}
  - {id: Nairobi-Addis Ababa, route: [HKJK, HAAB], aircraft: E190, departure_s: 172800}
  - {id: Riyadh-Dubai, route: [OERK, OMDB], aircraft: A321, departure_s: 187200}
  - {id: Delhi-Mumbai, route: [VIDP, VABB], aircraft: A320, departure_s: 201600}
  - {id: Bangkok-Phuket, route: [VTBS, VTSP], aircraft: A320, departure_s: 216000}
  - {id: Jakarta-Surabaya, route: [WIII, WARR], aircraft: B738, departure_s: 230400}
  - {id: Beijing-Shanghai, route: [ZBAA, ZSSS], aircraft: A333, departure_s: 244800}
  - {id: Tokyo-Fukuoka, route: [RJTT, RJFF], aircraft: B788, departure_s: 259200}
  - {id: Sydney-Melbourne, route: [YSSY, YMML], aircraft: B738, departure_s: 273600}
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
uncertain:  # these ranges are assumptions too
  ground.band: [ldacs-2009, ldacs-2019]
  radio.ground_eirp_dbm: [42, 52]
  radio.aircraft_eirp_dbm: [38, 46]
  radio.implementation_loss_db: [2, 6]
  radio.backoff_db: [6, 11]
  protection.limit_dbm: [-114, -96]   # from 12 dB of margins under the default, to 6 dB over it
  protection.bandwidth_khz: [350, 650]
  dme.peak_w: [500, 4000]
  dme.rate_per_s: [700, 2700]
  systems.*.fading: [true, narrow, matolak-sun]   # Jakes Doppler spectra, or narrow ones
