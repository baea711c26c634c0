version: 1
doc: A 1:18 car for taped courses, tracked from overhead, whose perception lists objects, signs and markings nearby.
steering: ackermann
length: 0.26
width: 0.18
wheelbase: 0.165
base_link: -0.08    # the rear axle
rate: 20
arm: auto
limits: {speed: 2, reverse_speed: 0.5, steer: 0.55, steer_rate: 6, acceleration: 2, braking: 3}
cruise: {speed: 1.2, acceleration: 1, braking: 1.5, lateral_acceleration: 1}
response: {steer_lag: 0.05, speed_up_lag: 0.05, slow_down_lag: 0.05}
sensors:
  pose: {kind: pose, topic: pose, rate: 20, noise: 0.003, yaw_noise: 0.005}
  odom: {kind: odometry, topic: odom, rate: 20, scale_error: 0.02, gyro_noise: 0.01, gyro_bias: 0.002}
  objects: {kind: objects, topic: obstacles, rate: 20, range_max: 3, radius: 0.15, noise: 0.005, missed: 0.05}
  signs: {kind: signs, topic: signs, rate: 10, range_max: 2.5, field_of_view: 2.6, radius: 0.05, noise: 0.02, missed: 0.1}
guard: {side_margin: 0.01}
ros:
  command: {topic: cmd_vel, type: geometry_msgs/msg/TwistStamped}
