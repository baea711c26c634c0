version: 1
doc: Go to one named place and stop, along a reference path or across a map.
inputs:
  to: {type: any, doc: The place's name or id.}
  stations: {type: stations, doc: The named places.}
  path: {type: path, default: null, doc: "A reference path. Without one, the way is planned on `map`."}
  lane: {type: lane, default: {}, doc: Metres to the left and right of the path.}
  map: {type: map, default: null, doc: A map to localise and plan on.}
  start: {type: pose, default: null, doc: A guess at where the vehicle starts on the map.}
  speed: {type: float, default: null, min: 0, doc: "Top speed, m/s. By default the vehicle's cruise speed."}
  clearance: {type: float, default: 0.15, min: 0, doc: "Kept beside what it passes, m."}
  standstill_gap: {type: float, default: 0.6, min: 0.1, doc: "Kept in front of what it waits for, m."}
root:
  reactive_sequence:
    - localize: {map: $map, start: $start}
    - find_obstacles: {map: $map, confirm_motion: true}
    - sequence:
        - plan_trip: $to
        - subtree:
            tree: drive_stretch
            inputs:
              {stretch: $stretch, reverse: $reverse, pose: $pose, obstacles: $obstacles,
               speed: $speed, clearance: $clearance, standstill_gap: $standstill_gap}
