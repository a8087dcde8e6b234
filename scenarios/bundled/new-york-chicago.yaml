description: >-
  An airliner from New York to Chicago. Each cell gets a channel of median DME interference.
flights:
  - {id: AAL301, route: [KJFK, KORD], cruise_ft: 36000, speed_kt: 450}
ground:
  channels: median
