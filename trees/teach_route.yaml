version: 1
doc: Learn a route by camera while a person drives. It is saved as route.npz when `finish` is set, or the run ends.
inputs:
  finish: {type: bool, default: false, doc: Set it when the drive is over.}
root:
  teach_route: {finish: $finish}
