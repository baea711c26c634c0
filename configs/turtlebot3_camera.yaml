version: 1
extends: turtlebot3
doc: The TurtleBot3 with a wide colour camera at its front, which sees the lines on the floor and the signs beside them.
sensors:
  camera:
    kind: camera
    topic: camera/image_raw
    info_topic: camera/camera_info
    mounting: [0.05, 0, 0.14, 0, 0.3, 0]
    rate: 10
    delay: 0.03
    size: [240, 160]
    field_of_view: 1.75
    noise: 3
