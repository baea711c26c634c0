version: 1
doc: Follow a lane, pass obstacles inside it, keep behind traffic, and stop when there is no way past.
inputs:
  path: {type: path, doc: The lane's waypoints.}
  lane:
    type: lane
    default: {}
    doc: Metres to the left and right edges. By default the path's widths, or else a vehicle's width each way.
  speed: {type: float, default: null, min: 0, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
  clearance: {type: float, default: 2.0, min: 0, doc: "Kept from obstacles, m."}
  latch: {type: bool, default: false, doc: "After an emergency stop, wait for a release."}
root:
  reactive_sequence:
    - localize
    - find_obstacles
    - avoid_obstacle: {path: $path, clearance: $clearance, detour: $detour}
    - adaptive_cruise: {path: $detour, clearance: $clearance}
    - reactive_fallback:
        - reactive_sequence:
            - within_boundaries: {path: $detour}
            - follow_path: {path: $detour, speed: $speed}
        - emergency_stop: {reason: boundary violation, hold: 1, latch: $latch}
