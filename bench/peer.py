"""The workloads of the benchmark in FEniCSx. Prints one line of JSON.

    peer.py torsion CELL DEGREE N PRECONDITIONER
    peer.py varying CELL DEGREE N PRECONDITIONER
    peer.py plate MESH.msh PRECONDITIONER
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
is_torsion = sys.argv[1] == "torsion"
if sys.argv[1] != "plate":
    degree, n = int(sys.argv[3]), int(sys.argv[4])
    cell = getattr(mesh.CellType, sys.argv[2])
    domain = mesh.create_unit_square(world, n, n, cell, ghost_mode=mesh.GhostMode.none, diagonal=mesh.DiagonalType.left)
else:
    degree = 2
    points, cells = np.zeros((0, 2)), np.zeros((0, 3), dtype=np.int64)
    if world.rank == 0:
        import meshio

        read = meshio.read(sys.argv[2], "gmsh")
        points, cells = read.points[:, :2], read.get_cells_type("triangle").astype(np.int64)
    geometry = ufl.Mesh(ufl.VectorElement("Lagrange", "triangle", 1))
    domain = mesh.create_mesh(world, cells, points, geometry, ghost_mode=mesh.GhostMode.none)

space = fem.FunctionSpace(domain, ("Lagrange", degree))
domain.topology.create_connectivity(1, 2)
rim = fem.locate_dofs_topological(space, 1, mesh.exterior_facet_indices(domain.topology))
data = fem.Function(space)
u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
x, y = ufl.SpatialCoordinate(domain)
if is_torsion:
    diffusion, source, dx = 1, fem.Constant(domain, 2.0), ufl.dx(degree=2 * degree)
else:
    data.interpolate(lambda p: np.exp(p[0] / 2) * np.sin(2 * p[0] + 3 * p[1]))
    exact = ufl.exp(x / 2) * ufl.sin(2 * x + 3 * y)
    diffusion = 1 + x**2 + y**2
    source, dx = -ufl.div(diffusion * ufl.grad(exact)), ufl.dx(degree=2 * degree)

options = {"ksp_type": "cg", "ksp_rtol": 1e-10, "pc_type": sys.argv[-1], "ksp_error_if_not_converged": True}
stiffness = diffusion * ufl.inner(ufl.grad(u), ufl.grad(v)) * dx
problem = LinearProblem(stiffness, source * v * dx, [fem.dirichletbc(data, rim)], petsc_options=options)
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
