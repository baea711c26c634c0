version: 1
doc: The tree `road`, on waypoints from a latched topic. They may be replaced while driving.
inputs:
  topic: {type: str, default: waypoints, doc: A latched nav_msgs/msg/Path.}
  lane: {type: lane, default: {}, doc: "Metres to the left and right edges. By default a vehicle's width each way."}
  speed: {type: float, default: null, min: 0, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
  clearance: {type: float, default: 2.0, min: 0, doc: "Kept from obstacles, m."}
  latch: {type: bool, default: false, doc: "After an emergency stop, wait for a release."}
root:
  reactive_sequence:
    - receive_path: {topic: $topic, path: $path}
    - subtree: {tree: road, inputs: {path: $path, lane: $lane, speed: $speed, clearance: $clearance, latch: $latch}}
