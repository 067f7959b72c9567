"""The incomplete factorisations."""

import csv
import os
import statistics
import sys
from pathlib import Path

from measure import (collection, heading, medians, ms, ours, petsc, quote, race, report, row,
                     seconds, shell)

# Each with its Krylov method. PETSc's ILU(k) solves these collection matrices, the largest such.
GENERATED = {
    "poisson 80^3": ("poisson -n 80 -d 3", "cg"),
    "poisson 512^2": ("poisson -n 512", "cg"),
    "wind 80^3": ("poisson -n 80 -d 3 --wind 100", "bicgstab"),
    "meshfree 3D": ("meshfree -n 50000 -d 3", "gmres"),
}
COLLECTION = ["cage11", "epb3", "raefsky2", "bcsstk16", "Dubcova1", "wang4"]
PETSC_KRYLOV = {"cg": "cg", "gmres": "gmres", "bicgstab": "bcgs"}


def bench_levels(work: Path, runs: int) -> None:
    sources = {name: (f"mmgen {flags} -B", krylov) for name, (flags, krylov) in GENERATED.items()}
    for name, given in collection(COLLECTION).items():
        sources[name] = (f"mmconvert -B {quote(given)}", "gmres")
    heading("ILU(k) set-up plus solve, against PETSc's in the same order (!: not converged)",
            "level", "mmkit ms", "PETSc ms", "speed-up", "iterations")
    path, ratios = work / "levels.mmk", []
    for name, (source, krylov) in sources.items():
        shell(f"{source} | mmget -B matrix -o {quote(path)}")
        for level in (0, 1, 2):
            mine, theirs = race(
                runs, lambda: ours(path, f"-p ilu,level={level} --krylov {krylov}"),
                lambda: petsc(path, f"-ksp_type {PETSC_KRYLOV[krylov]} -pc_type ilu "
                                    f"-pc_factor_levels {level}"))
            ratios.append(theirs.seconds / mine.seconds)
            row(name, level, ms(mine.seconds), ms(theirs.seconds), f"{ratios[-1]:.2f}",
                f"{mine.steps()}/{theirs.steps()}")
    row("geometric mean", "", "", "", f"{statistics.geometric_mean(ratios):.2f}")


def bench_threshold(work: Path, runs: int) -> None:
    index = Path(os.environ.get("MMKIT_DATA", "."), "matrices", "INDEX.tsv")
    if not index.exists():
        print("\nskipped ilut: no $MMKIT_DATA/matrices/INDEX.tsv")
        return
    with index.open() as table:
        matrices = collection(line["name"] for line in csv.DictReader(table, delimiter="\t"))
    heading("Matching, ILUT and GMRES, against SciPy's spilu",
            "fill", "mmkit ms", "SciPy ms", "speed-up")
    peer, rhs, ratios = Path(__file__).with_name("scipy_spilu.py"), quote(work / "b.mtx"), []
    for name, path in matrices.items():
        theirs = shell(f"{sys.executable} -W ignore {quote(peer)} {quote(path)} {rhs} {runs}")
        solves = [report(f"{quote(path)} -b {rhs} -p ilut,scale=product") for _ in range(runs)]
        mine = statistics.median(map(seconds, solves)) if solves[0]["converged"] else None
        if mine and "fails" not in theirs:
            ratios.append(float(theirs) / mine)
            row(name, f"{solves[0]['fill']:.1f}", ms(mine), ms(float(theirs)), f"{ratios[-1]:.1f}")
        else:
            row(name, "", ms(mine) if mine else "fails",
                "fails" if "fails" in theirs else ms(float(theirs)))
    row(f"mean of {len(ratios)}", "", "", "", f"{statistics.geometric_mean(ratios):.2f}")


def bench_threads(work: Path, runs: int) -> None:
    heading("Set-up plus solve on two threads, against one", "1 thread", "2 threads", "speed-up")
    path = quote(work / "threads.mmk")
    for name, problem, spec in (
        ("parbilu, 1", "parbilu1", "parbilu,parts=2"),
        ("parbilu, 2", "parbilu2", "parbilu,parts=2"),
        ("paric, 1", "parbilu1", "paric,parts=2"),
        ("invp, 1", "parbilu1", "invp,parts=2"),
        ("ic, 80^3", "poisson -n 80 -d 3", "ic"),
        ("ilut, 40^3", "poisson -n 40 -d 3 --wind 100", "ilut"),
        ("ilutp, 40^3", "poisson -n 40 -d 3 --wind 100", "ilutp"),
        ("ict, 512^2", "parbilu2", "ict"),
    ):
        shell(f"mmgen {problem} -B -o {path}")
        one, two = medians(runs, lambda: seconds(report(f"-j 1 {path} -p {spec} --tol 1e-6")),
                           lambda: seconds(report(f"-j 2 {path} -p {spec} --tol 1e-6")))
        row(name, ms(one), ms(two), f"{one / two:.2f}")


def bench_workspace(work: Path, _runs: int) -> None:
    """An entry of the matrix or of a factor counts as a double and an index."""
    heading("Peak memory of set-up beyond the matrix and the factors, in bytes an unknown",
            "unknowns", "fill", "factors", "beyond")
    path = quote(work / "workspace.mmk")
    side = 80
    shell(f"mmgen poisson -n {side} -d 3 --wind 10 -B -o {path}")
    for spec in ("ilu", "ilu,level=2", "ilu,level=4", "ilut,drop=1e-2", "ilut,drop=1e-4"):
        plain = report(f"{path} -p none --krylov richardson --max-iter 1")
        solved = report(f"{path} -p {spec} --krylov richardson --max-iter 1")
        n = side ** 3
        factors = 12 * solved["fill"] * (7 * n - 6 * side ** 2)
        beyond = solved["peak_memory_bytes"] - plain["peak_memory_bytes"] - factors
        row(spec, n, f"{solved['fill']:.1f}", f"{factors / n:.0f}", f"{beyond / n:.0f}")


TABLES = {"ilu": bench_levels, "ilut": bench_threshold, "threads": bench_threads,
          "workspace": bench_workspace}
