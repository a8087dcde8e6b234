# Edit this scenario, then fly it with `skygap run FILE`. `skygap new FILE` shows more keys.
name: {name}
flights:
  - {{route: [{route}], aircraft: {aircraft}}}   # any ICAO type; add cruise_ft to set its level
step_s: 5
systems: [ss-fbmc, ldacs]        # `skygap list` shows the others
directions: [forward, reverse]
ground:
  stations: world                # a bundled network; `auto` places stations along the route
  band: ldacs-2009               # or ldacs-2019
