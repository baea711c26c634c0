version: 1
doc: A quick differential robot that knows exactly where it is.
steering: differential
length: 0.4
width: 0.4
rate: 20
arm: auto
limits: {speed: 2, reverse_speed: 2, steer: 3.141592653589793, steer_rate: 20, acceleration: 3, braking: 3}
cruise: {speed: 1.5, acceleration: 1.5, braking: 1.5, lateral_acceleration: 2}
sensors:
  scan: {kind: scan, topic: scan, rate: 20, beams: 360, range_max: 30, noise: 0.01}
  odom: {kind: odometry, topic: odom, rate: 20, scale_error: 0.01, gyro_noise: 0.01, gyro_bias: 0.002}
  pose: {kind: pose, topic: pose, rate: 20}
ros:
  command: {topic: cmd_vel, type: geometry_msgs/msg/TwistStamped}
