version: 1
doc: Follow a path, slowly at first, and stop for what is ahead.
inputs:
  path: {type: path}
  map: {type: map}
  speed: {type: float, default: 0.3, min: 0, doc: "Top speed, m/s."}
root:
  reactive_sequence:
    - localize: {map: $map}
    - reactive_fallback:
        - invert: {do: {obstacle_ahead: {distance: 0.2}}}
        - emergency_stop: {reason: something is ahead}
    - state_machine:
        initial: slow
        states:
          slow: {do: {drive: {speed: 0.1}}}
          following: {do: {follow_path: {name: follow, path: $path, speed: $speed}}}
          arrived: {final: success}
        transitions:
          - {from: slow, to: following, when: time > 0.45}
          - {from: following, to: arrived, after: success}
