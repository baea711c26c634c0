version: 1
doc: A TurtleBot3 Burger on ROS 2 Jazzy. On Humble, set ros.command.type to geometry_msgs/msg/Twist.
steering: differential
length: 0.14
width: 0.18
rate: 10
arm: auto
limits: {speed: 0.22, reverse_speed: 0.22, steer: 2.84, steer_rate: 10, acceleration: 2.5, braking: 2.5}
cruise: {speed: 0.22, acceleration: 0.5, braking: 0.5, lateral_acceleration: 0.5}
sensors:
  scan: {kind: scan, topic: scan, frame: base_scan, rate: 5, beams: 360, range_min: 0.12, range_max: 3.5, noise: 0.01}
  odom: {kind: odometry, topic: odom, rate: 10, scale_error: 0.02, gyro_noise: 0.01, gyro_bias: 0.002}
guard: {crawl_speed: 0.05}
ros:
  command: {topic: cmd_vel, type: geometry_msgs/msg/TwistStamped}
