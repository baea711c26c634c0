version: 1
doc: >-
  A shuttle on a loop with four stations. It steps aside for a parked bicycle, ignores an order while it is busy, goes
  back in reverse, and stops smoothly for a cancel.
vehicle: ez10
tree: shuttle
inputs:
  path: maps/loop_waypoints.csv
  stations:
    - {id: 1, name: Depot, x: 0, y: 0}
    - {id: 2, name: Library, x: 64.958, y: 20.408}
    - {id: 3, name: Campus, x: 15.462, y: 103.841}
    - {id: 4, name: Station, x: -53.101, y: 22.766}
  lane: {left: 3, right: 1.75}
world:
  path: maps/loop.csv
  lane: {left: 3, right: 1.75}
  start: [0, 0, 0]
  obstacles:
    - {s: 35, offset: -0.8, radius: 0.5, class: cyclist}
events:
  - {at: 1, send: {type: mission, mission_id: m1, attributes: {to: {station_name: Library}}}}
  - {at: 8, send: {type: mission, mission_id: m2, attributes: {to: {station_name: Campus}}}}
  - {at: 29, send: {type: mission, mission_id: m3, attributes: {to: {station_name: Station}}}}
  - {at: 48, send: {type: cancel_mission, mission_id: m3}}
time_limit: 55
expect:
  clearance: {min: 0.5}
  accel_p99: {max: 1.5}
  final_speed: {max: 0.01}
  lane_violations: 0
  guard_interventions: 0
