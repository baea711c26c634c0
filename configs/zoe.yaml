version: 1
doc: A Renault Zoé with RTK localisation and a perception node that lists obstacles.
steering: ackermann
length: 4.09
width: 1.73
wheelbase: 2.59
base_link: -1.39    # the rear axle
rate: 20
arm: manual
limits: {speed: 16.7, reverse_speed: 2, steer: 0.55, steer_rate: 0.6, acceleration: 2.5, braking: 6}
cruise: {speed: 8, acceleration: 1.5, braking: 2, lateral_acceleration: 2.5}
response: {steer_lag: 0.2, speed_up_lag: 0.2, slow_down_lag: 0.1}
sensors:
  pose: {kind: pose, topic: pose, rate: 20, noise: 0.01, yaw_noise: 0.001}
  odom: {kind: odometry, topic: odom, rate: 20, scale_error: 0.01, gyro_noise: 0.003, gyro_bias: 0.001}
  objects: {kind: objects, topic: obstacles, rate: 20, range_max: 50, noise: 0.05, missed: 0.05}
guard: {margin: 0.5, side_margin: 0.15, latency: 0.05}
ros:
  command: {topic: cmd_vel, type: geometry_msgs/msg/TwistStamped}
  guidance: {target: current_target, braking: braking_distance, ahead: 8}
