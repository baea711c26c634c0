# A car passes three pedestrians with two metres to spare, waits for one who crosses, and stops for a blocked road.
version: 1
vehicle: zoe
tree: road
inputs: {path: maps/loop_waypoints.csv, lane: {left: 5.25, right: 1.75}, speed: 8}
world:
  path: maps/loop.csv
  lane: {left: 5.25, right: 1.75}
  start: [0, 0, 0]
  obstacles:
    - {s: 60, offset: -0.3, radius: 0.4, class: pedestrian}
    - {at: [79, 69.8], velocity: [-1.1, -0.5], from: 12, until: 30, radius: 0.4, class: pedestrian}
    - {s: 205, offset: 0.2, radius: 0.4, class: pedestrian}
    - {s: 213, offset: -0.6, radius: 0.4, class: pedestrian}
    - {s: 330, offset: 1.75, radius: 1.2, class: van, until: 60}
until: {laps: 1}
time_limit: 100
expect: {laps: 1, clearance: {min: 2}, lane_violations: 0, emergency_stops: 1, guard_interventions: 0}
