version: 1
doc: By its dynamic grid alone, a shuttle passes someone who walks alongside, and slows early for someone who will cross.
vehicle: ez10
tree:
  inputs: {path: {type: path}}
  root:
    reactive_sequence: [localize, dynamic_grid, slow_for_risk, follow_path]
inputs: {path: [[0, 0], [40, 0], [80, 0]]}
world:
  obstacles:
    - {at: [6, -2.6], velocity: [1.3, 0], radius: 0.25, until: 7, class: pedestrian}
    - {at: [36, 7.2], velocity: [0, -1.2], radius: 0.25, from: 6, class: pedestrian}
until: {distance: 39}
time_limit: 20
expect:
  outcome: until
  never: 4.5 < time < 6.2 and speed < 3.3
  eventually: 6 < time < 9 and speed < 3
  clearance: {min: 0.5}
  guard_interventions: 0
