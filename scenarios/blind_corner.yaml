version: 1
doc: >-
  A pedestrian steps out from behind a wall, too late for the lidars. A roadside unit has seen them coming, so the
  shuttle yields. With `--set 'world.roadside=[]'` it hits them.
vehicle: ez10
tree: shuttle
inputs:
  path: [[0, 0], [30, 0], [60, 0]]
  stations: [{id: 1, name: Depot, x: 3, y: 0}, {id: 2, name: School, x: 55, y: 0}]
  map: maps/blind_corner.yaml
  lane: {left: 1.5, right: 1.5}
  speed: 5
world:
  map: maps/blind_corner.yaml    # the wall is 1.8 m right of the path, and ends at x = 40
  start: [3, 0, 0]
  roadside:
    - {at: [44, 4, -1.9], range: 30}
events:
  - {at: 0.5, send: {type: mission, mission_id: m1, attributes: {to: {station_name: School}}}}
  - {when: x > 14, obstacle: {at: [40.5, -9.5], velocity: [0, 1.8], radius: 0.3, class: pedestrian, until: 9}}
time_limit: 28
expect:
  collisions: 0
  clearance: {min: 0.5}
  distance: {min: 51.9, max: 52.1}
  guard_interventions: 0
