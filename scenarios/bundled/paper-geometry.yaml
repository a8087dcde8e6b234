description: >-
  The paper's setting: a 1 W transmitter at 985.5 MHz, and a receiver that flies from 10 to 180 km
  away from it, past two 1 kW DME stations at ±500 kHz that stand 60 km to the side.
flights:
  - {id: RX, route: [[0, 0.09], [0, 1.617]], cruise_ft: 10000, speed_kt: 250}
systems: [paper-ss-fbmc, paper-ss-ofdm, paper-ldacs]
radio: paper
propagation: free-space
interrogators: {per_aircraft: 0}
ground:
  stations:
    # The paper gives no carrier; this one is fitted to its figures.
    - {id: TX, lat_deg: 0, lon_deg: 0, forward_mhz: 985.5}
dme:
  source: none
  stations:
    - {ident: BELOW, lat_deg: 0.542, lon_deg: 0.539, channel: 24X}
    - {ident: ABOVE, lat_deg: -0.542, lon_deg: 0.539, channel: 25X}
