version: 1
doc: A TurtleBot3 goes round a room, and waits for someone who stands in its way.
vehicle: turtlebot3
tree: follow_path
inputs: {map: maps/room.yaml, path: maps/room_round.csv, start: [1.5, 0.7, 0]}
world:
  map: maps/room.yaml
  path: maps/room_round.csv
  start: [1.5, 0.7, 0]
  obstacles:
    - {s: 3, radius: 0.15, class: pedestrian, until: 20}
until: {laps: 1}
time_limit: 120
expect: {laps: 1, clearance: {min: 0.05}, guard_interventions: {min: 1}, lateral_error_max: {max: 0.15}}
