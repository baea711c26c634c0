version: 1
doc: A robot is set down in a room that it has never seen, and maps all of it. Each seed is another room.
vehicle: explorer
tree: explore
world:
  random: {size: [12, 9], obstacles: 10, max_size: 2}
time_limit: 120
expect: {outcome: success, explored: {min: 0.99}}
