# The faces of kerbs, as x and y on the map.
version: 1
kerbs:
  - height: 0.120
    points:
      - [-1.000, 3.500]
      - [45.000, 3.500]
  - height: 0.118
    points:
      - [-1.000, -1.800]
      - [12.000, -1.800]
  - height: 0.121
    points:
      - [45.000, -0.700]
      - [32.000, -0.700]
