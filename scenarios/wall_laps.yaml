version: 1
doc: Two laps with no map, along the walls.
vehicle: f1tenth
tree: wall_follow
world:
  map: maps/circuit.yaml
  path: maps/circuit_centerline.csv
  start: [0, 0, 0]
until: {laps: 2}
time_limit: 60
expect: {laps: 2, best_lap: {max: 22}}
