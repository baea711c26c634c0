version: 1
doc: Follow waypoints, on the pose sensor, on a map, or else on odometry.
inputs:
  path: {type: path, doc: The waypoints. A closed path is driven for ever.}
  map: {type: map, default: null, doc: A map to localise on.}
  start: {type: pose, default: null, doc: A guess at where the vehicle starts.}
  speed: {type: float, default: null, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
  speed_from: {type: str, default: curvature, doc: "`curvature`, or `file` for the speeds in the path's file."}
root:
  reactive_sequence:
    - localize: {map: $map, start: $start}
    - follow_path: {path: $path, speed: $speed, speed_from: $speed_from}
