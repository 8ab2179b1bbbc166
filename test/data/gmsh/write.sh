#!/usr/bin/env bash
# Writes the meshes in this folder with Gmsh.
set -euo pipefail
cd "$(dirname "$0")"
wedge() { gmsh -2 wedge.geo -v 1 -o "wedge-$1.msh" "${@:2}"; }
wedge 1-v22 -format msh22
wedge 1-v41-partitioned -format msh41 -part 2
wedge 2-v22-binary -order 2 -format msh22 -bin
wedge 2-v22-parametric -order 2 -format msh22 -save_parametric
wedge 2-v40 -order 2 -format msh40
wedge 2-v41-incomplete -order 2 -format msh41 -string 'Mesh.SecondOrderIncomplete = 1;'
wedge 3-v41 -order 3 -format msh41
wedge 3-v41-binary-parametric -order 3 -format msh41 -bin -save_parametric
wedge 3-v22-incomplete -order 3 -format msh22 -string 'Mesh.SecondOrderIncomplete = 1;'
for n in 8 16; do gmsh -2 ../../../meshes/disc.geo -v 1 -setnumber n $n -bin -o disc-$n.msh; done
