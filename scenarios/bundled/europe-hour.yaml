description: >-
  500 short-haul flights that leave 40 European airports within one hour, in both directions.
step_s: 5
flights:
  - fleet: 500
    airports: [
      EBBR, EDDB, EDDF, EDDH, EDDK, EDDL, EDDM, EDDS, EGBB, EGCC, EGLL, EGPH, EHAM, EIDW, EKCH,
      ENGM, EPKK, EPWA, ESSA, LDZA, LEBL, LEMD, LEPA, LFBD, LFBO, LFLL, LFML, LFMN, LFPG, LFRS,
      LHBP, LIMC, LIPZ, LIRF, LIRN, LKPR, LOWW, LPPT, LSGG, LSZH]
    within_s: 3600
    min_km: 300
    max_km: 1000
    cruise_ft: 38000
systems: [ss-fbmc, ldacs]
directions: [forward, reverse]
