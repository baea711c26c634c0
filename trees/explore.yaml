version: 1
doc: Map an unknown place, and succeed when nothing unknown can be reached.
inputs:
  nearest: {type: bool, default: false, doc: "Go to the nearest frontier, turning on the spot at each corner."}
  speed: {type: float, default: null, min: 0, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
  radius: {type: float, default: null, doc: "Explore only this far from the start, m. Open ground needs it."}
  start: {type: pose, default: null, doc: "With no pose sensor: the first pose, which places the map."}
root:
  reactive_sequence:
    - build_map: {start: $start, spacing: 0.25, refresh: 0.5}
    - plan_exploration: {nearest: $nearest, radius: $radius}
    - state_machine:
        initial: driving
        states:
          driving:
            do:
              repeat:     # a path's end is not the end: the next plan brings another
                do:
                  force_success:
                    do:
                      reactive_fallback:
                        - reactive_sequence:
                            - condition: nearest
                            - turn_then_go: {reverse: $reverse, speed: $speed}
                        - follow_path: {reverse: $reverse, speed: $speed}
          freeing:
            do: {force_success: {do: make_room}}
          done: {final: success}
        transitions:
          - {from: driving, to: done, when: finished}
          - {from: driving, to: freeing, when: stuck}
          - {from: freeing, to: driving, after: success}
