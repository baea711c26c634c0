version: 1
doc: A real F1TENTH car with a VESC. Its tyres saturate, its scans come late, and its odometry is rough.
extends: f1tenth
rate: 40
chassis: {saturates: true}
sensors:
  scan:
    rate: 40
    delay: 0.04
    mounting: [0.09855, 0, 0]    # 0.27 m ahead of the rear axle
    range_min: 0.06
  odom: {topic: odom, rate: 40, scale_error: 0.05}
