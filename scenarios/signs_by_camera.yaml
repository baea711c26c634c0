version: 1
doc: The model car keeps the rules by the signs that its camera shows, on a new course for every seed.
vehicle: model_car_camera
tree: course_by_camera
inputs: {path: $route}
world:
  road: {file: signs, traffic: 0.8}
time_limit: 120
expect: {outcome: success, completed: 1, broken_rules: 0, guard_interventions: 0}
