%YAML 1.2
---
image_width: 1280
image_height: 720
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 1100.5, 0., 640.25, 0., 1101.25, 358.5, 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -0.125, 0.03125, 0.00050000000000000001,
       -1.0000000000000001e-05, 0. ]
