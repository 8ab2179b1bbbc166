base: P3
enrich:
  - { function: '(1-x^2)*(1-y^2)*r^(2/3)*cos(2/3*atan2(x-y, -x-y))' }
