version: 1
extends: ez10
doc: The EZ10 shuttle guided by a camera at each end, with no pose sensor. Its lidars still guard it.
sensors:
  pose: null
  front_camera:
    kind: camera
    type: sensor_msgs/msg/CompressedImage
    topic: front_camera/image_raw/compressed
    info_topic: front_camera/camera_info
    frame: front_camera
    mounting: [1.95, 0, 2.2, 0, 0, 0]
    rate: 10
    delay: 0.03
    size: [480, 300]
    intrinsics: [290, 290, 239.5, 149.5]
    distortion: [-0.15, 0.02]
    colour: false
    noise: 2
  rear_camera:
    kind: camera
    type: sensor_msgs/msg/CompressedImage
    topic: rear_camera/image_raw/compressed
    info_topic: rear_camera/camera_info
    frame: rear_camera
    mounting: [-1.95, 0, 2.2, 0, 0, 3.1416]
    rate: 10
    delay: 0.03
    size: [480, 300]
    intrinsics: [290, 290, 239.5, 149.5]
    distortion: [-0.15, 0.02]
    colour: false
    noise: 2
