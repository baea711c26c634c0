"""ROS 2. No other package imports it."""
