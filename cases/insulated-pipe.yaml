# Heat loss from a pipe through steel, insulation and a film of air, on a Gmsh mesh with two
# materials. Resistances in series give (π/2)·100/(ln 1.5/50 + ln 2/0.5 + 1/30) = 110.0200.
#
#   ritzlab run cases/insulated-pipe.yaml
version: 1
title: Insulated pipe
mesh: { file: ../meshes/insulated-pipe.msh }
regions:
  steel: { diffusion: 50 }
  insulation: { diffusion: 0.5 }
boundary:
  bore: { dirichlet: 120 }
  jacket: { robin: { alpha: 10, value: 10 * 20 } }   # air at 20 °C
  cuts: { neumann: 0 }
basis: "lagrange:degree=3"
study: { levels: 2 }
expect:
  fluxes: { bore: 110.020006, jacket: -110.020006 }
