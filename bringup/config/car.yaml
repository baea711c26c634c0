version: 1
doc: Your car. Give here what differs from the bundled vehicle, and try it with `autonomy doctor`.
extends: f1tenth_vesc
arm: manual
