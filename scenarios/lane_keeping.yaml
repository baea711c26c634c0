version: 1
doc: A TurtleBot3 keeps its lane by camera alone, through shadows and missing lines, on a new course for every seed.
vehicle: turtlebot3_camera
tree: follow_lane
world:
  road: {file: lanes, middle_line: yellow, shadows: 0.6}
  lane: {left: 0.2, right: 0.2}
time_limit: 150
expect: {outcome: success, completed: 1, lane_violations: 0, broken_rules: 0, guard_interventions: 0}
