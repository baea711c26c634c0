version: 1
doc: On a track that it has never seen, map a lap, log a lap of waypoints, then race two laps with RRT*.
root:
  reactive_sequence:
    - build_map     # it stops adding to the map once the track is known, and goes on giving the pose
    - time_laps
    - schedule:
        - {name: map, laps: 1, run: [wall_follow]}
        - {name: log, laps: 1, run: [log_waypoints, wall_follow]}
        - name: race
          laps: 2
          run:
            - subtree:
                tree: rrt_drive
                inputs: {map: $map, path: $path, pose: $pose, speed: 8, lateral_acceleration: 8}
