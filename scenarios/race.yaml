version: 1
doc: Two laps from the map alone, near the limit, past a slower car and a box on the track.
vehicle: f1tenth
tree: race
inputs: {map: maps/circuit.yaml, start: [0, 0, 0]}
world:
  map: maps/circuit.yaml
  path: maps/circuit_centerline.csv
  start: [0, 0, 0]
  obstacles:
    - {s: 8, speed: 2.5, radius: 0.2, class: car}
    - {s: 45, offset: -0.3, radius: 0.15}
until: {laps: 2}
time_limit: 60
expect: {laps: 2, best_lap: {max: 13.5}, clearance: {min: 0.05}}
