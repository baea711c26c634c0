version: 1
doc: A small robot, with every section written out so that it depends on no bundled one.
steering: differential
length: 0.3
width: 0.25
rate: 10
arm: auto
limits: {speed: 0.5, reverse_speed: 0.2, steer: 2, steer_rate: 10, acceleration: 2, braking: 2}
cruise: {speed: 0.4, acceleration: 0.5, braking: 0.5, lateral_acceleration: 0.5}
sensors:
  scan: {kind: scan, topic: scan, rate: 10, beams: 90, range_min: 0.1, range_max: 5, noise: 0.01}
  odom: {kind: odometry, topic: odom, rate: 10}
  pose: {kind: pose, topic: pose, rate: 10}
guard: {crawl_speed: 0.05}
ros:
  command: {topic: cmd_vel, type: geometry_msgs/msg/TwistStamped}
