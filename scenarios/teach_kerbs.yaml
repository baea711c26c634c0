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
inputs: {path: maps/loop.csv}
world:
  path: maps/loop.csv
  kerbs:
    - {offset: 3.5, until: 120}
    - {offset: -2, until: 40}
    - {offset: -2, from: 48, until: 120}
until: {distance: 80}
time_limit: 35
expect: {outcome: until, guard_interventions: 0}
