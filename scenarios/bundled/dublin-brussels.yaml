description: >-
  An airliner on the bundled European network, among ILS DMEs, with every transmitter held to its mask.
  Of 15 European routes, this is the one on which wide SS-FBMC's lead is the median. It needs the extra
  `navdata`.
step_s: 5
flights:
  - {route: [EIDW, EBBR]}
systems: [ldacs, ldacs-bonded, ss-fbmc, ss-fbmc-wide]
ground: {stations: europe}
dme: {source: [navdata, builtin]}
radio: {backoff_db: 8}
protection: {enforce: true}
region: {south_deg: 36, north_deg: 62, west_deg: -10, east_deg: 28}   # for `skygap coverage`
