version: 1
doc: Drive into the best gap in the scan. It needs no map.
inputs:
  speed: {type: float, default: null, doc: "Top speed, m/s. By default the vehicle's limit."}
root:
  follow_gap: {speed: $speed}
