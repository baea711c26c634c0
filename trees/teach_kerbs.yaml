version: 1
doc: Map the kerbs while a person drives, into kerbs.yaml in the run's folder. It commands nothing but rest.
inputs:
  map: {type: map, default: null, doc: "A map to localise on, for a vehicle with no pose sensor."}
  start: {type: pose, default: null, doc: A guess at where the vehicle starts on the map.}
root:
  repeat:
    do:
      force_success:
        do:
          reactive_sequence:
            - localize: {map: $map, start: $start, search_speed: 0}
            - find_ground
            - map_kerbs
