version: 1
doc: Find the way to a goal over a graph of lanes, and drive it with the tree `road`.
inputs:
  lanes: {type: lanes, doc: "A YAML or GeoJSON graph, or a CommonRoad scenario."}
  goal: {type: any, doc: "[x, y], a place's name, or a lane's id for its end."}
  closed: {type: any, default: [], doc: The ids of lanes to keep off.}
  speed: {type: float, default: null, min: 0, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
  clearance: {type: float, default: 2.0, min: 0, doc: "Kept from obstacles, m."}
  latch: {type: bool, default: false, doc: "After an emergency stop, wait for a release."}
root:
  reactive_sequence:
    - localize
    - plan_route: {lanes: $lanes, goal: $goal, closed: $closed, route: $route}
    - subtree: {tree: road, inputs: {path: $route, speed: $speed, clearance: $clearance, latch: $latch}}
