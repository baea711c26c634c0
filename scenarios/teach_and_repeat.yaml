version: 1
doc: The shuttle learns a bend by camera, and backs to its start with the camera that leads blinded.
vehicle: ez10_cameras
tree:
  inputs:
    way: {type: path}
    driven: {type: bool, default: false}
  root:
    sequence:
      - parallel:
          success: all
          children:
            - teach_route: {finish: $driven}
            - sequence:                               # stands in for the person who drives
                - subtree: {tree: follow_path, inputs: {path: $way}}
                - set: {driven: true}
      - subtree: {tree: repeat_route, inputs: {route: $route, direction: back}}
inputs:
  way: &way [[0, 0], [3, 0], [6, 0.1], [9, 0.6], [12, 1.6]]
world:
  path: *way
  start: [0, 0, 0]
  looks: {street: {setback: 5}}
events:
  - {when: speed < -0.5, fault: {sensor: rear_camera, kind: blind}}
time_limit: 40
expect:
  outcome: success
  distance: {min: 24}
  lateral_error_max: {max: 0.2}
  pose_error_max: {max: 0.3}
