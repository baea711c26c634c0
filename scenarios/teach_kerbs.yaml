# A teaching drive between kerbs of 0.12 m. With --out it leaves kerbs.yaml, which a later run takes as its `lane`.
version: 1
vehicle: ez10_3d
tree:
  inputs: {path: {type: path}}
  root:
    reactive_sequence:
      - localize
      - find_ground
      - map_kerbs
      - follow_path: {path: $path}    # in place of a driver
inputs: {path: &way [[0, 0], [8, 0], [14, 0.5], [20, 2], [26, 4.5], [32, 8], [44, 16]]}
world:
  path: *way
  kerbs:
    - {offset: 3.5}
    - {offset: -2, until: 14}
    - {offset: -2, from: 20}
until: {distance: 28}
time_limit: 15
expect: {outcome: until, guard_interventions: 0}
