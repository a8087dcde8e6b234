description: >-
  A made-up day of European traffic: 30,000 flights between 80 airports, on the bundled network.
step_s: 30
flights:
  - &day
    id: D
    fleet: 27000
    departure_s: 18000
    within_s: 57600
    min_km: 300
    max_km: 1700
    cruise_ft: 39000
    airports: [
      EBBR, EDDB, EDDF, EDDH, EDDK, EDDL, EDDM, EDDN, EDDS, EDDV, EETN, EFHK, EGAA, EGBB, EGCC, EGGD,
      EGKK, EGLL, EGNT, EGPH, EGSS, EHAM, EHEH, EIDW, EKBI, EKCH, ELLX, ENBR, ENGM, ENVA, ENZV, EPGD,
      EPKK, EPWA, ESGG, ESSA, EVRA, EYVI, LATI, LBSF, LDSP, LDZA, LEAL, LEBB, LEBL, LEMD, LEMG, LEPA,
      LEVC, LEZL, LFBD, LFBO, LFLL, LFML, LFMN, LFPG, LFPO, LFRS, LFSB, LGAV, LGTS, LHBP, LIBD, LICC,
      LICJ, LIMC, LIPE, LIPZ, LIRF, LIRN, LKPR, LOWW, LPFR, LPPR, LPPT, LROP, LSGG, LSZH, LTFM, LYBE]
  - {<<: *day, id: M, fleet: 1200, departure_s: 0, within_s: 18000}
  - {<<: *day, id: E, fleet: 1800, departure_s: 75600, within_s: 10800}
systems: [ss-fbmc, ldacs]
ground: {stations: europe}
dme: {source: [navdata, builtin]}
