"""Systems as programs export them: a Laplacian in disguise, and elastic bodies beside GAMG."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp  # type: ignore

from automatic import shrunk, wanted
from distributed import on_ranks
from measure import heading, medians, quote, report, row, seconds
from peers import run_ours
from sets import chosen_sets
from system import System, write_matrix
from turns import in_turns, time_cell

SIDE = 56


def laplacian(side: int, ends: float) -> Any:
    """On a cube. The diagonal is 2 at the ends of a line for Dirichlet walls, and 1 for Neumann."""
    line = sp.diags([-1, np.r_[ends, np.full(side - 2, 2), ends], -1], [-1, 0, 1], (side, side))
    return sp.kronsum(sp.kronsum(line, line), line, format="csr")


def disguises(side: int) -> dict[str, Any]:
    a, neumann, n = laplacian(side, 2), laplacian(side, 1), side ** 3
    random = np.random.default_rng(0)
    place = np.indices((side,) * 3).reshape(3, -1)
    wall = 1.0 * ((place == 0) | (place == side - 1)).any(0)
    rounded = a.copy()
    rounded.data *= 1 + np.finfo(float).eps * random.integers(-2, 3, a.nnz)

    def saddle(block: Any, c: Any, tiny: float = 0) -> Any:
        return sp.bmat([[block, c.T], [c, -tiny * sp.identity(c.shape[0])]])

    return {"rounded": rounded, "complex": a + 0.05j * sp.identity(n), "negative": -a,
            "some-negated": sp.diags(random.choice([-1.0, 1.0], n)) @ a,
            "dirichlet-rows": sp.diags(1 - wall) @ a + sp.diags(wall),
            "penalties": a + sp.diags(1e30 * wall),
            "empty-rows": sp.block_diag([a, sp.csr_matrix((3, 3))]),
            "tiny-block": saddle(neumann, sp.identity(n, format="csr")[wall > 0], 1e-12),
            "neumann": neumann,
            "dense-rows": saddle(a, sp.csr_matrix(random.random((3, n)))),
            "mean-value": saddle(neumann, sp.csr_matrix(np.full((1, n), 1 / n)))}


def as_system(stem: Path, a: Any) -> System:
    write_matrix(stem, sp.csr_matrix(a))
    return System(stem, f"mmconvert {quote(stem)}")


def bench_presolve(work: Path, options: argparse.Namespace) -> None:
    side = shrunk(SIDE, 3, options)
    heading(f"Plain mmsolve on a {side}^3 Laplacian in disguise", "ms", "clean ms", "ratio")
    clean = as_system(work / "clean", laplacian(side, 2))
    for name, a in disguises(side).items():
        if wanted(name, options):
            ours, plain = in_turns(options.runs, [partial(run_ours, system) for system in
                                                  (as_system(work / "disguised", a), clean)])
            row(name, time_cell(ours), time_cell(plain), f"{ours.seconds / plain.seconds:.2f}")


def bench_elasticity(work: Path, options: argparse.Namespace) -> None:
    heading("amg beside GAMG on two ranks", "coordinates", "steps", "s", "GAMG steps", "s", "ratio")
    steps = {}

    def timed(name: str, arguments: str) -> float:
        solved = on_ranks(2, f"{arguments} -pc_type gamg") if name == "gamg" \
            else report(f"{arguments} -p amg")
        steps[name] = solved["iterations"]
        return seconds(solved)

    for sources in chosen_sets("elasticity", options).values():
        for source in sources:
            nodes = source.matrix.with_name(f"{source.name}_coords.mtx")
            system = source.load(work) if nodes.exists() else None
            if not system or "positive" not in system.traits:
                continue
            for flag in f"--coordinates {quote(nodes)}", "":
                arguments = f"{quote(system.matrix)} -b {quote(system.rhs)} {flag}"
                ours, gamg = medians(options.runs, partial(timed, "amg", arguments),
                                     partial(timed, "gamg", arguments))
                row(source.name, "yes" if flag else "no", steps["amg"], f"{ours:.2f}",
                    steps["gamg"], f"{gamg:.2f}", f"{ours / gamg:.2f}")


TABLES = {"presolve": bench_presolve, "elasticity": bench_elasticity}
