version: 1
doc: An EasyMile EZ10 shuttle with RTK localisation. Both axles steer, and it drives either way alike.
steering: both_axles
length: 4.02
width: 2.0
wheelbase: 2.8
rate: 20
arm: manual
limits: {speed: 5, reverse_speed: 5, steer: 0.35, steer_rate: 0.5, acceleration: 1.5, braking: 3}
cruise: {speed: 3.4, acceleration: 0.9, braking: 0.9, lateral_acceleration: 1.0}    # passengers stand
response: {steer_lag: 0.2, speed_up_lag: 0.2, slow_down_lag: 0.1}
sensors:
  pose: {kind: pose, topic: pose, rate: 20, noise: 0.01, yaw_noise: 0.001}
  odom: {kind: odometry, topic: odom, rate: 20, scale_error: 0.01, gyro_noise: 0.003, gyro_bias: 0.001}
  # On opposite corners, so that together they see all round: the rear swings out in a bend.
  front:
    kind: scan
    topic: scan_front
    frame: laser_front
    mounting: [2.01, 1.0, 0.7854]
    rate: 20
    beams: 1081
    field_of_view: 4.7124
    range_min: 0.05
    range_max: 40
    noise: 0.01
    filter: {range_max: 30, outline: true}
  rear:
    kind: scan
    topic: scan_rear
    frame: laser_rear
    mounting: [-2.01, -1.0, -2.3562]
    rate: 20
    beams: 1081
    field_of_view: 4.7124
    range_min: 0.05
    range_max: 40
    noise: 0.01
    filter: {range_max: 30, outline: true}
guard: {margin: 0.5, side_margin: 0.15, latency: 0.05}
ros:
  command: {topic: cmd_vel, type: geometry_msgs/msg/TwistStamped}
