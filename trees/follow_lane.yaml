version: 1
doc: Keep between the painted lines, by camera, until they end.
inputs:
  speed: {type: float, default: null, min: 0, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
  width: {type: float, default: 0.4, min: 0.05, doc: "Of the lane, between the middles of its lines, m."}
root:
  follow_lane: {speed: $speed, width: $width}
