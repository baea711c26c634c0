version: 1
doc: Two laps with no map, into the best gap in the scan.
vehicle: f1tenth
tree: follow_gap
world:
  map: maps/circuit.yaml
  path: maps/circuit_centerline.csv
  start: [0, 0, 0]
until: {laps: 2}
time_limit: 60
expect: {laps: 2, best_lap: {max: 17}}
