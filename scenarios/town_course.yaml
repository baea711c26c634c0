version: 1
doc: A new course for every seed, with people at its crossings and cars at its junctions, driven by the rules.
vehicle: model_car
tree: course
inputs: {path: $route}
world:
  road: {file: town, traffic: 0.8}
time_limit: 180
expect: {outcome: success, completed: 1, broken_rules: 0, guard_interventions: 0}
