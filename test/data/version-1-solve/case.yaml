version: 1
title: A hot side and a sink
mesh: { shape: square }
boundary: { all: 0, top: 100 }
point_sources: [{ at: [0.25, 0.5], strength: -1 }]
probes: { centre: [0.5, 0.5] }
outputs: { rise: centre - 20 }
