version: 1
doc: A differential robot follows a path that crosses itself, and is told to slow down on the way.
vehicle: explorer
tree: follow_path
inputs: {path: maps/eight.csv, speed: 1.5}
world:
  path: maps/eight.csv
  lane: {left: 0.4, right: 0.4}
events:
  - {at: 25, set: {speed: 1}}
until: {laps: 2}
time_limit: 90
expect: {laps: 2, lane_violations: 0, final_speed: {max: 1.01}}
