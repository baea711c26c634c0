version: 1
doc: The car of the F1TENTH benchmark (Evans et al., 2024), so that lap times compare with the published ones.
steering: ackermann
length: 0.58
width: 0.31
wheelbase: 0.3302
base_link: -0.17145
rate: 25
arm: auto
limits: {speed: 8, reverse_speed: 2, steer: 0.4, steer_rate: 3.2, acceleration: 9.51, braking: 9.51}
cruise: {speed: 4, acceleration: 5, braking: 4, lateral_acceleration: 6}
response:
  steer_delay: 0.02
  speed_up_lag: 0.2103049421661409      # 1 / 4.755
  slow_down_lag: 0.05257623554153523    # 1 / 19.02
chassis:
  mass: 3.74
  inertia: 0.04712
  to_front_axle: 0.15875
  height: 0.074
  friction: 1.0489
  front_stiffness: 4.718
  rear_stiffness: 5.4562
  switch_speed: 7.319
  saturates: false
sensors:
  scan: {kind: scan, topic: scan, rate: 25, beams: 1080, field_of_view: 4.7, range_max: 30, noise: 0.01}
  odom: {kind: odometry, topic: ego_racecar/odom, rate: 25, scale_error: 0.02, gyro_noise: 0.02, gyro_bias: 0.005}
ros:
  command: {topic: drive, type: ackermann_msgs/msg/AckermannDriveStamped}
