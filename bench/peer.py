"""Solves the workloads of the benchmark with FEniCSx, and prints the results as one line of JSON.

    peer.py torsion CELL DEGREE N PRECONDITIONER    -div grad u = 2 on N x N cells of the unit square, u = 0 around it
    peer.py varying CELL DEGREE N PRECONDITIONER    K = 1 + x^2 + y^2 and a manufactured solution, on the same cells
    peer.py plate MESH.msh PRECONDITIONER           that K and solution, with quadratic triangles from a Gmsh file
"""
import json
import resource
import sys

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import LinearProblem
from mpi4py import MPI

world = MPI.COMM_WORLD
workload = sys.argv[1]
preconditioner = sys.argv[-1]
is_torsion = workload == "torsion"

if workload != "plate":
    degree = int(sys.argv[3])
    n = int(sys.argv[4])
    cell = getattr(mesh.CellType, sys.argv[2])
    domain = mesh.create_unit_square(world, n, n, cell, ghost_mode=mesh.GhostMode.none, diagonal=mesh.DiagonalType.left)
else:
    degree = 2
    # Rank 0 reads the whole mesh, and create_mesh distributes it.
    points = np.zeros((0, 2))
    cells = np.zeros((0, 3), dtype=np.int64)
    if world.rank == 0:
        import meshio

        mesh_file = meshio.read(sys.argv[2], "gmsh")
        points = mesh_file.points[:, :2]
        cells = mesh_file.get_cells_type("triangle").astype(np.int64)
    geometry = ufl.Mesh(ufl.VectorElement("Lagrange", "triangle", 1))
    domain = mesh.create_mesh(world, cells, points, geometry, ghost_mode=mesh.GhostMode.none)

space = fem.FunctionSpace(domain, ("Lagrange", degree))
domain.topology.create_connectivity(1, 2)
boundary_dofs = fem.locate_dofs_topological(space, 1, mesh.exterior_facet_indices(domain.topology))
dirichlet_data = fem.Function(space)
u = ufl.TrialFunction(space)
v = ufl.TestFunction(space)
x, y = ufl.SpatialCoordinate(domain)
dx = ufl.dx(degree=2 * degree)
if is_torsion:
    diffusion = 1
    source = fem.Constant(domain, 2.0)
else:
    dirichlet_data.interpolate(lambda p: np.exp(p[0] / 2) * np.sin(2 * p[0] + 3 * p[1]))
    exact = ufl.exp(x / 2) * ufl.sin(2 * x + 3 * y)
    diffusion = 1 + x**2 + y**2
    source = -ufl.div(diffusion * ufl.grad(exact))

options = {"ksp_type": "cg", "ksp_rtol": 1e-10, "pc_type": preconditioner, "ksp_error_if_not_converged": True}
stiffness = diffusion * ufl.inner(ufl.grad(u), ufl.grad(v)) * dx
conditions = [fem.dirichletbc(dirichlet_data, boundary_dofs)]
problem = LinearProblem(stiffness, source * v * dx, conditions, petsc_options=options)
solution = problem.solve()


def integral(form):
    return world.allreduce(fem.assemble_scalar(fem.form(form)))


result = {"integral": integral(solution * dx), "dofs": space.dofmap.index_map.size_global}
if not is_torsion:
    error = solution - exact
    result["l2_error"] = integral(error**2 * ufl.dx(degree=6)) ** 0.5
    result["h1_error"] = integral(ufl.inner(ufl.grad(error), ufl.grad(error)) * ufl.dx(degree=6)) ** 0.5
result["mebibytes"] = world.allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
if world.rank == 0:
    print(json.dumps(result))
