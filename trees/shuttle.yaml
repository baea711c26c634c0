version: 1
doc: Serve stations along a reserved path, on a fleet manager's orders or as a metro.
inputs:
  path: {type: path, default: null, doc: "The reserved path. Without one, trips are planned on `map`."}
  stations: {type: stations, doc: "A list or a CSV, in the path's frame or in latitude and longitude."}
  lane:
    type: lane
    default: {}
    doc: Metres to the left and right edges. By default the path's widths, or else a vehicle's width each way.
  mode: {type: str, default: goto, choices: [goto, metro], doc: "Take missions, or serve every station in turn."}
  speed: {type: float, default: null, min: 0, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
  manual: {type: bool, default: false, doc: A person drives.}
  dwell: {type: float, default: 10, min: 0, doc: Seconds at each station in metro mode.}
  clearance: {type: float, default: 0.5, min: 0, doc: "Kept beside what it passes, m."}
  standstill_gap: {type: float, default: 2.0, min: 0.1, doc: "Kept in front of what it waits for, m."}
  on_link_loss: {type: str, default: finish, choices: [finish, stop], doc: What a lost fleet link does to a mission.}
  on_mission: {type: bool, default: false, doc: Report the manager's state `processing` as `on_mission`.}
  map: {type: map, default: null, doc: "A map to localise on. Its walls are not obstacles."}
  taught_route: {type: visual_route, default: null, doc: A route taught by camera to localise on.}
  start: {type: pose, default: null, doc: A guess at where the vehicle starts on the map.}
  risk_grid: {type: bool, default: false, doc: Also slow for the risk that a dynamic grid shows.}
  roadside_units:
    type: any
    default: null
    doc: x, y and yaw of each roadside unit on the map, by its id, unless its messages say.
root:
  parallel:
    # A lost pose stops the vehicle, but not the service: reports go on, and so does the search for the pose.
    - repeat:
        name: sense
        do:
          force_success:
            do:
              reactive_sequence:
                - localize: {map: $map, route: $taught_route, start: $start, search_speed: 0}
                - find_obstacles: {map: $map, confirm_motion: true}
                - add_roadside_objects: {units: $roadside_units}
                - reactive_fallback:
                    - condition: not $risk_grid
                    - dynamic_grid
    - missions: {mode: $mode, manual: $manual, speed: $speed, on_link_loss: $on_link_loss, on_mission: $on_mission}
    - state_machine:
        name: service
        initial: idle
        states:
          idle: {do: wait}
          disabled: {do: wait}

          pending: {do: plan_trip}
          processing:
            do:
              sequence:
                - announce: processing
                - subtree: &drive    # on a cancel or a switch to manual, it stops smoothly and then fails
                    tree: drive_stretch
                    inputs:
                      {stretch: $stretch, reverse: $reverse, halt: $halt, pose: $pose, obstacles: $obstacles,
                       speed: $speed, clearance: $clearance, standstill_gap: $standstill_gap, movers: $movers}
          completed: {do: {announce: completed}}
          interrupted: {do: {announce: interrupted}}

          metro_drive: {do: {sequence: [next_station, plan_trip, {subtree: *drive}]}}
          metro_wait: {do: {wait: $dwell}}
        transitions:
          - {from: idle, to: pending, when: $mission_state == 'pending'}
          - {from: pending, to: processing, after: success}
          - {from: pending, to: interrupted, after: failure}
          - {from: pending, to: interrupted, when: $halt != ''}
          - {from: processing, to: completed, after: success}
          - {from: processing, to: interrupted, after: failure}
          - {from: [completed, interrupted], to: idle, after: success}

          - {from: [idle, metro_wait], to: disabled, when: $manager_state == 'disabled'}
          - {from: disabled, to: idle, when: $manager_state != 'disabled'}

          - {from: idle, to: metro_drive, when: $mode == 'metro'}
          - {from: metro_drive, to: metro_wait, after: success}
          - {from: metro_drive, to: metro_wait, after: failure}
          - {from: metro_wait, to: idle, after: success}
          - {from: metro_wait, to: idle, when: $mode != 'metro'}
