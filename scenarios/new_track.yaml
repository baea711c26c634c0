version: 1
doc: A track that the car has never seen. It maps a lap, logs a lap, and races two.
vehicle: f1tenth
tree: learn_and_race
world: {map: maps/circuit.yaml, path: maps/circuit_centerline.csv, start: [0, 0, 0]}
time_limit: 150
expect: {outcome: success, laps: 4}
