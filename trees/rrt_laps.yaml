version: 1
doc: Follow waypoints on a map, and plan round whatever the lidar finds on the way.
inputs:
  map: {type: map, doc: The map to localise and plan on.}
  path: {type: path, doc: The waypoints. A closed path is driven for ever.}
  start: {type: pose, default: null, doc: A guess at where the vehicle starts.}
  speed: {type: float, default: null, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
root:
  reactive_sequence:
    - localize: {map: $map, start: $start}
    - subtree: {tree: rrt_drive, inputs: {map: $map, path: $path, pose: $pose, speed: $speed}}
