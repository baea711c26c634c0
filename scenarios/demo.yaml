version: 1
doc: Three laps of a circuit. The car has no pose sensor, so it finds itself on the map with a particle filter.
vehicle: f1tenth
tree: follow_path
inputs:                          # what the tree is told
  map: maps/circuit.yaml
  path: maps/circuit_centerline.csv
  start: [0, 0, 0]
  speed: 7
world:                           # what only the simulator and the metrics know
  map: maps/circuit.yaml
  path: maps/circuit_centerline.csv
  start: [0, 0, 0]
until: {laps: 3}
time_limit: 120
expect:
  laps: 3
  best_lap: {max: 19}
  lateral_error_mean: {max: 0.1}
  pose_error_mean: {max: 0.04}
