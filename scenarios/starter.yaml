# A Skygap scenario. `skygap check FILE` validates it and `skygap run FILE` flies it.
# Only `flights` is required. A key that holds a quantity ends in its unit.

flights:
  - id: DLH230
    route: [EDDF, LIRF]   # airports, navaids, or [lat, lon]; EDDF/18 names a runway
    aircraft: A320        # an ICAO type; cruise_ft and speed_kt would win over its own
  # - {schedule: timetable.csv}                          # origin, destination, departure, type
  # - {route: [[48.1, 11.0], [48.1, 11.3]], cruise_agl_ft: 400}   # a helicopter or a drone
  # - {track: my-flight.kml}                             # a recording, relative to this file
  # - {fleet: 20, airports: [EDDF, LIMC, LSZH], aircraft: [A320, E190]}   # flights drawn with the seed

step_s: 1                 # time between link evaluations

systems:                  # `skygap list` shows the presets
  - {base: ss-fbmc, saturation_dbm: -10}    # or just the name, for a receiver that never overloads
  - {base: ldacs, saturation_dbm: -10}
  # - ss-fbmc-wide        # up to 950 kHz; its fair rival is ldacs-dual
  # - {name: ss-k3, base: ss-fbmc, allocator: water-filling, k: 3}

ground:
  band: ldacs-2009        # or ldacs-2019
  stations: world         # a bundled network. Or auto, to place them along the routes; or a list:
  # stations:
  #   - {id: G1, lat_deg: 50.5, lon_deg: 8.5, elevation_m: 200, forward_mhz: 995.5}
  # channels: worst       # for stations with no carrier of their own; by default the quietest

dme:
  source: builtin         # or none, or a file
  width_tolerance_us: 0.5 # real pulses differ from station to station
  frequency_tolerance_khz: 20
  # stations:             # added to the source
  #   - {ident: AAA, lat_deg: 50.0, lon_deg: 8.0, elevation_m: 120, channel: 34X}

suppression:              # the receiver is deaf while the aircraft's DME or transponder sends
  enabled: true

# emitters:               # also kind: pulses; and `flight: DLH230` in place of a position
#   - {id: N1, kind: noise, lat_deg: 48, lon_deg: 11, alt_m: 600, eirp_dbm: 30,
#      centre_mhz: 995.6, bandwidth_khz: 100}
#   - {id: L1, kind: link16, lat_deg: 49, lon_deg: 10, alt_m: 9000, duty_percent: 20}

# terrain: dem/           # your SRTM, GeoTIFF or DTED tiles. Without them nothing blocks a path
time_percent: 50          # or 95, for the signal that is held for 95 % of the time

radio:
  base: ldacs             # or paper
  backoff_db: 8           # of the amplifiers; without it they are linear
  airframe_shadowing: true  # the aircraft banks in turns, and its wings shadow the antenna
propagation: smooth-earth # or free-space, or two-ray
directions: [forward]     # and reverse

protection:
  enforce: true           # no transmitter gives DME receivers more than its mask allows

# requirements: {availability: 0.999, longest_outage_s: 5}

# sweep:                  # for `skygap sweep`
#   ground.band: [ldacs-2009, ldacs-2019]

# uncertain:              # for `skygap sensitivity`
#   radio.ground_eirp_dbm: [42, 52]
