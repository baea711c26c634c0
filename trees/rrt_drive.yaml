version: 1
doc: A subtree. Plan along waypoints with RRT*, follow the plan, and back out of a corner too tight to steer from.
inputs:
  map: {type: map, doc: The walls.}
  path: {type: path, doc: The waypoints.}
  pose: {type: pose, doc: The key that holds the vehicle's pose.}
  speed: {type: float, default: null, doc: "Top speed, m/s."}
  lateral_acceleration: {type: float, default: null, doc: "In bends, m/s²."}
root:
  reactive_sequence:
    - watch_stuck
    - state_machine:
        initial: driving
        states:
          driving:
            do:
              reactive_sequence:
                - rrt_star: {map: $map, path: $path, plan: $plan}
                - follow_path:
                    path: $plan
                    speed: $speed
                    lateral_acceleration: $lateral_acceleration
                    look_ahead_time: 0.25   # short, since a plan passes close to things and must not be cut
          backing_out:
            do:
              sequence:
                - force_success: {do: {back_out: {toward: $plan}}}
                - wait: 0.2     # if the way back was blocked too, `stuck` clears meanwhile
          arrived: {final: success}
        transitions:
          - {from: driving, to: arrived, after: success}
          - {from: driving, to: backing_out, after: failure}
          - {from: driving, to: backing_out, when: $stuck}
          - {from: backing_out, to: driving, after: success}
