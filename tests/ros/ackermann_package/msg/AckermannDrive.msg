# Wire-compatible with the message that cars have from apt. Units are radians, metres and seconds.
float32 steering_angle
float32 steering_angle_velocity
float32 speed
float32 acceleration
float32 jerk
