version: 1
extends: model_car
doc: The 1:18 car with a colour camera in place of its list of signs and markings.
sensors:
  signs: null
  camera:
    kind: camera
    topic: camera/image_raw
    info_topic: camera/camera_info
    mounting: [0.05, 0, 0.16, 0, 0, 0]
    rate: 10
    delay: 0.03
    size: [512, 128]
    field_of_view: 1.6
    noise: 2
