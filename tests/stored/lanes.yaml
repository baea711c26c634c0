version: 1
nodes: {gate: [0, 0], square: [60, 0], library: [60, 50]}
lanes:
  - {from: gate, to: square, width: 4, speed: 5}
  - {from: square, to: library, one_way: true, id: hill}
  - {from: library, to: gate, via: [[0, 50]], closed: true}
