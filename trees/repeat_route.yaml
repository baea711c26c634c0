version: 1
doc: Drive a taught route to its end, or back to its start, by camera and odometry alone.
inputs:
  route: {type: visual_route, doc: What `teach_route` or `autonomy teach` saved.}
  direction: {type: str, default: out, choices: [out, back], doc: "`out` as it was taught, or `back` to its start."}
  start: {type: pose, default: null, doc: A guess at where the vehicle starts. Without one the whole route is searched.}
  speed: {type: float, default: null, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
root:
  reactive_sequence:
    - localize: {route: $route, start: $start}
    - taught_path: {route: $route, direction: $direction}
    - follow_path: {path: $path, reverse: $reverse, speed: $speed}
