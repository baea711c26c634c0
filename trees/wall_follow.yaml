version: 1
doc: Keep to the middle between two walls, or a distance from one. It needs no map.
inputs:
  speed: {type: float, default: null, doc: "Top speed, m/s. By default the vehicle's limit."}
  side: {type: str, default: both, doc: "The wall to follow: `left`, `right`, or `both` for the middle."}
  distance: {type: float, default: null, doc: "Metres from a single wall. By default 2.5 vehicle widths."}
root:
  wall_follow: {speed: $speed, side: $side, distance: $distance}
