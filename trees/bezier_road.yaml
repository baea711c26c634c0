version: 1
doc: Drive a road by its sight lines, as fast as its bends allow.
inputs:
  road: {type: path, doc: "A Bézier road, or any path with widths."}
  speed: {type: float, default: null, min: 0, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
  constant: {type: bool, default: false, doc: "Hold that speed through the bends, for comparison."}
  learn: {type: bool, default: false, doc: Adjust each bend's speed from lap to lap.}
  map: {type: map, default: null, doc: A map to localise on.}
  start: {type: pose, default: null, doc: "Where the vehicle starts, if it has no pose sensor."}
root:
  reactive_sequence:
    - localize: {map: $map, start: $start}
    - reactive_fallback:
        - condition: not $learn
        - learn_speeds
    - bezier_road: {speed: $speed, constant: $constant}
