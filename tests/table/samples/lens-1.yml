%YAML:1.0
---
crowdtable_format: 1
image_width: 1280
image_height: 720
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [1100.5, 0.0, 640.25, 0.0, 1101.25, 358.5, 0.0, 0.0, 1.0]
distortion_coefficients: !!opencv-matrix
   rows: 1
   cols: 5
   dt: d
   data: [-0.125, 0.03125, 0.0005, -1e-5, 0.0]
