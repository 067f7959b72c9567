"""The peer of "mmsolve -p ilut": SciPy's spilu with its defaults, under GMRES(50).

    scipy_spilu.py MATRIX RHS RUNS

writes b = A x for a seeded random x to RHS, and prints the median seconds for set-up and solve, or
"fails" unless 1000 steps reach a true residual of 1e-8.
"""

import inspect
import statistics
import sys
import time
from typing import Any

import numpy as np
import scipy.io  # type: ignore
import scipy.sparse.linalg as linalg  # type: ignore

TOLERANCE = 1e-8


def solve(a: Any, b: Any) -> Any:
    """Preconditioned on the right, so that GMRES minimises the true residual."""
    factors = linalg.spilu(a)
    operator = linalg.LinearOperator(a.shape, lambda v: a @ factors.solve(v), dtype=a.dtype)
    key = "rtol" if "rtol" in inspect.signature(linalg.gmres).parameters else "tol"
    y, _ = linalg.gmres(operator, b, restart=50, maxiter=20, atol=0, **{key: TOLERANCE})
    return factors.solve(y)


def main() -> None:
    a = scipy.io.mmread(sys.argv[1]).tocsc()
    a.eliminate_zeros()
    b = a @ np.random.default_rng(0).standard_normal(a.shape[0])
    with open(sys.argv[2], "wb") as file:
        scipy.io.mmwrite(file, b[:, None], precision=17)
    times = []
    for _ in range(int(sys.argv[3])):
        begun = time.perf_counter()
        try:
            x = solve(a, b)
        except RuntimeError:
            x = 0 * b
        times.append(time.perf_counter() - begun)
        if not np.linalg.norm(b - a @ x) <= TOLERANCE * np.linalg.norm(b):
            print("fails")
            return
    print(statistics.median(times))


if __name__ == "__main__":
    main()
