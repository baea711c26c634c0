version: 1
doc: Two laps of a Bézier circuit with bends down to 0.55 m, never off the road.
vehicle: explorer
tree: bezier_road
inputs: {road: maps/bezier.txt, speed: 2}
world:
  path: maps/bezier.txt
  lane: {left: 0.6, right: 0.6}
until: {laps: 2}
time_limit: 70
expect: {laps: 2, lane_violations: 0, accel_p99: {max: 3.5}}
