version: 1
doc: The real car's lidar falls silent in a bend. The guard stops it on its line, and it goes on when scans return.
vehicle: f1tenth_vesc
tree: follow_path
inputs: {map: maps/circuit.yaml, path: maps/circuit_centerline.csv, start: [0, 0, 0], speed: 4}
world:
  map: maps/circuit.yaml
  path: maps/circuit_centerline.csv
  start: [0, 0, 0]
events:
  - {at: 5, fault: {sensor: scan, kind: dropout, for: 2}}
until: {laps: 1}
time_limit: 60
expect: {laps: 1, guard_interventions: {min: 1}, lateral_error_max: {max: 0.4}}
