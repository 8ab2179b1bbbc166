title: A lesson
mesh: { cells: 2 }
equation: { source: 2 }
boundary: { left: 0, right: 0 }
