# The shuttle drives over a hill with 8 % ramps. Its flat lidars meet them; its roof lidars show that they are ground.
version: 1
vehicle: ez10_3d
tree: road
inputs: {path: &way [[0, 0], [50, 0], [100, 0]], lane: {left: 1.75, right: 1.75}, clearance: 0.5}
world:
  path: *way
  lane: {left: 1.75, right: 1.75}
  ramps: [{s: 14, length: 10, slope: 0.08}, {s: 28, length: 10, slope: -0.08}]
until: {distance: 42}
time_limit: 30
expect:
  outcome: until
  always: time < 5 or speed > 3
  emergency_stops: 0
  guard_interventions: 0
