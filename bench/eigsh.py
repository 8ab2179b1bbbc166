"""Times SciPy's shift-and-invert eigensolver on two exported matrices, and prints the results as one line of JSON.

    eigsh.py STIFFNESS.mtx MASS.mtx COUNT

The time leaves out starting Python and reading the files.
"""
import json
import sys
import time

from scipy.io import mmread
from scipy.sparse.linalg import eigsh

stiffness = mmread(sys.argv[1]).tocsc()
mass = mmread(sys.argv[2]).tocsc()
start = time.perf_counter()
eigenvalues, _ = eigsh(stiffness, int(sys.argv[3]), mass, sigma=0)
seconds = time.perf_counter() - start
print(json.dumps({"seconds": seconds, "eigenvalues": sorted(eigenvalues)}))
