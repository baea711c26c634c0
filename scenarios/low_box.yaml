# A box of 0.3 m lies below the flat lidars' plane. The shuttle stops where it can still see it, and goes when it goes.
version: 1
vehicle: ez10_3d
tree: road
inputs: {path: &way [[0, 0], [50, 0], [100, 0]], lane: {left: 1.75, right: 1.75}, clearance: 0.5}
world:
  path: *way
  lane: {left: 1.75, right: 1.75}
  obstacles: [{s: 35, size: [0.3, 0.3], height: 0.3, until: 20}]
until: {distance: 40}
time_limit: 32
expect:
  outcome: until
  eventually: time > 10 and speed < 0.01
  clearance: {min: 2}
  lane_violations: 0
