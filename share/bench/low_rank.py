"""The low-rank methods on an indefinite problem."""

import statistics
from pathlib import Path
from typing import Callable

from measure import Solve, heading, ours, petsc, quote, row, shell

MUMPS = "-pc_factor_mat_solver_type mumps -pc_type"
HYPRE = ("-pc_type hypre -pc_hypre_boomeramg_coarsen_type HMIS "
         "-pc_hypre_boomeramg_interp_type ext+i")


def bench_indefinite(work: Path, runs: int) -> None:
    path = work / "indefinite.mmk"
    shell(f"mmgen poisson -n 64 -d 3 --shift 0.08 -B -o {quote(path)}")
    contestants: dict[str, Callable[[], Solve]] = {
        "gmslr": lambda: ours(path, "-p gmslr -j 2"),
        "gmslr, 1 thread": lambda: ours(path, "-p gmslr -j 1"),
        "mslr": lambda: ours(path, "-p mslr"),
        "smlr": lambda: ours(path, "-p smlr --max-iter 200"),
        "MINRES": lambda: ours(path, "-p none --krylov minres --max-iter 9999"),
        "MUMPS LDL^T": lambda: petsc(path, f"{MUMPS} cholesky", threads=2),
        "MUMPS LU": lambda: petsc(path, f"{MUMPS} lu", threads=2),
        "PETSc ILU(0)": lambda: petsc(path, "-pc_type ilu"),
        "PETSc ILU(2)": lambda: petsc(path, "-pc_type ilu -pc_factor_levels 2"),
        "BoomerAMG": lambda: petsc(path, HYPRE),
        "GAMG": lambda: petsc(path, "-pc_type gamg"),
    }
    solves: dict[str, list[Solve]] = {name: [] for name in contestants}
    for _ in range(runs):
        for name, solve in contestants.items():
            if all(earlier.converged for earlier in solves[name]):
                solves[name].append(solve())
    heading("The 64^3 Laplacian with shift 0.08 (!: not converged, and run once)",
            "seconds", "MB", "iterations")
    for name, results in solves.items():
        row(name, f"{statistics.median(each.seconds for each in results):.1f}",
            f"{results[0].peak_bytes / 1e6:.0f}", results[0].steps())


TABLES = {"indefinite": bench_indefinite}
