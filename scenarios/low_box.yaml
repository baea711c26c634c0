# A box of 0.3 m lies below the flat lidars' plane. The shuttle stops where it can still see it, and goes when it goes.
version: 1
vehicle: ez10_3d
tree: road
inputs: {path: &way [[0, 0], [50, 0], [100, 0]], lane: {left: 1.75, right: 1.75}, clearance: 0.5}
world:
  path: *way
  lane: {left: 1.75, right: 1.75}
  obstacles: [{s: 16, size: [0.3, 0.3], height: 0.3, until: 11}]
until: {distance: 12}
time_limit: 20
expect:
  outcome: until
  eventually: time > 5 and speed < 0.01
  clearance: {min: 2}
  lane_violations: 0
