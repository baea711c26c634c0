image: blind_corner.png
resolution: 0.1
origin: [-5.0, -14.0, 0.0]
negate: 0
mode: trinary
occupied_thresh: 0.65
free_thresh: 0.196
