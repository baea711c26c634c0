version: 1
latitude: 48.1
longitude: 11.5
yaw: 0.25
x: 3.0
y: -2.0
utm: false
fit:
  residual: 0.4
  yaw_error: 0.001
  used: 120
  outliers: 2
