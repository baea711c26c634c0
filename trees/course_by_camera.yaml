version: 1
doc: Drive a two-lane model road by its rules, as the tree `course` does, with the signs read by camera.
inputs:
  path: {type: path, doc: "The route, along the middle of the right lane."}
  speed: {type: float, default: null, min: 0, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
root:
  reactive_sequence:
    - localize
    - find_obstacles: {settling: 0}
    - detect_signs
    - read_road: {path: $path}
    - keep_speed_limit
    - give_way
    - wait_at_crossing
    - change_lane: {detour: $detour}
    - adaptive_cruise: {path: $detour, clearance: 0.02, standstill_gap: 0.25, time_gap: 0.5, horizon: 1}
    - follow_path: {path: $detour, speed: $speed}
