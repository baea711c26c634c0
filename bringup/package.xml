<?xml version="1.0"?>
<package format="3">
  <name>autonomy_bringup</name>
  <version>0.1.0</version>
  <description>Starts autonomy drive from a ROS 2 launch file.</description>
  <maintainer email="maintainers@autonomy.invalid">The autonomy project</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
