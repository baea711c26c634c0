version: 1
extends: ez10
doc: The EZ10 shuttle with a VLP-16 at each end of its roof, pitched down by 14.5°.
height: 2.5
sensors:
  front: {height: 0.35}
  rear: {height: 0.35}
  # The simulator casts every second beam of the real 1800, which halves its work.
  roof_front:
    {kind: cloud, topic: points_front, frame: velodyne_front, mounting: [2.0, 0, 2.6, 0, 0.2531, 0],
     rate: 10, beams: 900, noise: 0.02}
  roof_rear:
    {kind: cloud, topic: points_rear, frame: velodyne_rear, mounting: [-2.0, 0, 2.6, 0, 0.2531, 3.1416],
     rate: 10, beams: 900, noise: 0.02}
