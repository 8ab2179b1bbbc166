base: Q1
enrich:
  - { function: 'r^(2/3)*cos(2/3*atan2(x-y, -x-y))', at: [0, 0], radius: 0.5 }
