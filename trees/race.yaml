version: 1
doc: Race from the map alone. Plan a line, drive it near the limit, and pass what is in the way.
inputs:
  map: {type: map, doc: The track.}
  start: {type: pose, default: null, doc: A guess at where the car starts. Without one it searches the map.}
  speed: {type: float, default: null, doc: "Top speed, m/s. By default the vehicle's limit."}
  effort: {type: float, default: 1.0, doc: Scales the accelerations. Start lower on a real car.}
  margin: {type: float, default: null, doc: "From the line to the walls, m. By default 0.6 car lengths."}
  careful_speed: {type: float, default: 2.0, doc: "Top speed while the car does not know where it is, m/s."}
root:
  reactive_sequence:
    - reactive_fallback:
        name: look
        children:
          - reactive_sequence:
              - localize: {map: $map, start: $start}
              - plan_raceline: {map: $map, start: $start, speed: $speed, effort: $effort, margin: $margin}
              - find_obstacles: {map: $map}
              - watch_traffic: {speed: $speed}
              - watch_stuck
              - set: {lost: false}
          - set: {lost: true}
    - state_machine:
        name: drive
        initial: on_the_line
        states:
          on_the_line:
            do: {follow_raceline: {line: $line, effort: $effort, speed: $speed}}
          trailing:
            do: {follow_raceline: {line: $line, effort: $effort, speed: $trailing_speed}}
          overtaking:
            do: {follow_raceline: {line: $line, effort: $effort, speed: $speed}}
          slowing:
            do: wait                 # with no drive, the guard brakes along the last good line
          lost:
            do: {follow_gap: {speed: $careful_speed}}
          backing_out:
            do:
              sequence:
                - force_success: {do: {back_out: {toward: $line}}}
                - wait: 0.2          # for `stuck` to clear, in case the way back was blocked too
        transitions:
          - {from: [on_the_line, trailing, overtaking, backing_out], to: slowing, when: $lost}
          - {from: [slowing, lost], to: on_the_line, when: not $lost}
          - {from: slowing, to: lost, when: speed <= $careful_speed}
          - {from: [on_the_line, trailing, overtaking], to: backing_out, when: $stuck}
          - {from: trailing, to: backing_out, when: $traffic == "too close"}
          - {from: backing_out, to: on_the_line, after: success}
          - {from: [on_the_line, overtaking], to: trailing, when: $traffic == "blocked" or $traffic == "too close"}
          - {from: [on_the_line, trailing], to: overtaking, when: $traffic == "passing"}
          - {from: [trailing, overtaking], to: on_the_line, when: $traffic == "clear"}
