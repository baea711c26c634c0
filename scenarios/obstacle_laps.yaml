version: 1
doc: Cones that the map does not show, seen by lidar and passed with RRT*.
vehicle: f1tenth
tree: rrt_laps
inputs: {map: maps/circuit.yaml, path: maps/circuit_centerline.csv, start: [0, 0, 0]}
world:
  map: maps/circuit.yaml
  path: maps/circuit_centerline.csv
  start: [0, 0, 0]
  obstacles:
    - {s: 7, offset: 0, radius: 0.15}
    - {s: 22, offset: 0.3, radius: 0.2}
    - {s: 28, offset: -0.3, radius: 0.2}
    - {s: 55, offset: 0.1, radius: 0.15}
until: {laps: 1}
time_limit: 60
expect: {laps: 1, clearance: {min: 0.03}}
