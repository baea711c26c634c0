version: 1
doc: >-
  Drive a stretch to its end, forward or in reverse. Step aside where its widths allow, and wait where they do not.
  A part of other trees, which give it the pose and the obstacles.
inputs:
  stretch: {type: path, doc: "The line, in the order of travel."}
  pose: {type: pose}
  obstacles: {type: any, default: null, doc: As from `find_obstacles`.}
  movers: {type: any, default: null, doc: As from `dynamic_grid`.}
  reverse: {type: bool, default: false}
  speed: {type: float, default: null, min: 0, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
  clearance: {type: float, default: 0.5, min: 0, doc: "Kept beside what it passes, m."}
  standstill_gap: {type: float, default: 2.0, min: 0.1, doc: "Kept in front of what it waits for, m."}
  halt: {type: str, default: "", doc: "A reason to stop smoothly, and then fail."}
root:
  reactive_sequence:
    - unless_halted: $halt
    - ramp_speed: $speed
    - avoid_obstacle: {path: $stretch, clearance: $clearance, detour: $detour}
    - adaptive_cruise: {path: $detour, clearance: $clearance, standstill_gap: $standstill_gap}
    - slow_for_risk: {path: $detour, speed: $speed}
    - reactive_fallback:
        - within_boundaries: {path: $stretch}
        - emergency_stop: {reason: boundary violation}
    - follow_path: {path: $detour, reverse: $reverse, speed: $speed, tolerance: 0.03}
