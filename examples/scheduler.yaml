description: Twenty flights whose cells share their time by examples/scheduler.py
step_s: 30
flights:
  - {fleet: 20, airports: [EDDF, EDDM, EDDS, LSZH]}
systems: [ss-fbmc, ldacs]
cells: {scheduler: equal-throughput}
