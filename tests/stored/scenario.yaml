version: 1
doc: Two seconds in a small room.
vehicle: vehicle.yaml
tree: tree.yaml
inputs: {path: waypoints.csv, map: map.yaml}
world:
  map: map.yaml
  path: waypoints.csv
  lane: {left: 0.5, right: 0.4}
  start: [0, 0, 0]
  obstacles:
    - {at: [1.5, 0.7], radius: 0.1}
events:
  - {at: 1, set: {speed: 0.2}}
seed: 7
time_limit: 2
expect:
  collisions: 0
  distance: {min: 0.2, max: 0.6}
