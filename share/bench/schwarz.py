"""The pipeline of matching, XPABLO, OBGP and Schwarz."""

import functools
import gzip
import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from measure import (collection, heading, medians, ms, ours, petsc, quote, race, report, row,
                     shell, wall_seconds)

# Of the collection matrices that the pipeline solves, the five with the most nonzeros,
# then those that join them among the five with the most rows.
COLLECTION = [
    "cage11", "std1_Jac3_db", "epb3", "af23560", "ex40", "bayer01", "bloweya", "bratu3d",
]
FILTERS = ["mmscale", "mmorder-xpablo", "mmoverlap-obgp"]
ALONE = "-p schwarz,scale=product"  # the pipeline in one process
RESTART = 50


@dataclass
class Problem:
    name: str
    given: Path  # as a user would have it: perhaps compressed
    text: Path
    stream: Path  # with its cover


@functools.cache
def make_problems(work: Path) -> list[Problem]:
    poisson = work / "poisson.mtx"
    shell(f"mmgen poisson -n 60 --dim 3 -o {quote(poisson)}")
    files = {"poisson 60^3": poisson, **collection(COLLECTION)}
    problems = []
    for k, (name, given) in enumerate(files.items()):
        problem = Problem(name, given, work / f"{k}.mtx", work / f"{k}.mmk")
        opener: Any = gzip.open if given.suffix == ".gz" else open
        with opener(given, "rb") as source, problem.text.open("wb") as target:
            shutil.copyfileobj(source, target)
        shell(f"mmscale -B {quote(given)} | {' | '.join(FILTERS[1:])} -o {quote(problem.stream)}")
        problems.append(problem)
    return problems


def bench_solve(p: Problem, runs: int) -> None:
    ordering = "-sub_pc_factor_mat_ordering_type"
    mine, default, amd = race(runs, lambda: ours(p.stream),
                              lambda: petsc(p.stream, f"{ordering} nd"),
                              lambda: petsc(p.stream, f"{ordering} amd"))
    row(p.name, ms(mine.seconds), ms(default.seconds), f"{default.seconds / mine.seconds:.1f}",
        f"{amd.seconds / mine.seconds:.1f}", f"{mine.steps()}/{default.steps()}")


def bench_read(p: Problem, runs: int) -> None:
    mine, theirs = medians(
        runs,
        lambda: float(report(f"{quote(p.text)} -p none --max-iter 0")["seconds"]["read"]),
        lambda: float(shell(f"cholmod_read {quote(p.text)}")),
    )
    row(p.name, ms(mine), ms(theirs), f"{theirs / mine:.1f}")


def bench_pipeline(p: Problem, runs: int) -> None:
    solve = "mmsolve -q -o /dev/null"
    stages = " | ".join(FILTERS[1:] + ["mmprecond", solve])
    alone, binary, text = medians(
        runs,
        lambda: wall_seconds(f"{solve} {ALONE} {quote(p.given)}"),
        lambda: wall_seconds(f"mmscale -B {quote(p.given)} | {stages}"),
        lambda: wall_seconds(f"mmscale {quote(p.given)} | {stages}"),
    )
    row(p.name, ms(alone), ms(binary), f"{binary / alone:.2f}", f"{text / alone:.2f}")


def bench_memory(p: Problem, runs: int) -> None:
    """An entry of the matrix or of a factor counts as a double and an index."""
    size = shell(f"mmscale --method bottleneck -B {quote(p.text)} | mmget matrix | sed -n '1p;2p'")
    n, _, entries = map(int, size.splitlines()[1].split())
    nonzeros = entries if "general" in size else 2 * entries - n
    needed = 12 * nonzeros * (1 + report(quote(p.stream))["fill"]) + 8 * n * (RESTART + 2)
    alone, last = medians(
        runs,
        lambda: float(report(f"{ALONE} {quote(p.given)}")["peak_memory_bytes"]),
        lambda: float(json.loads(shell(
            f"mmprecond {quote(p.stream)} | mmsolve -q -o /dev/null --report -"
        ))["peak_memory_bytes"]),
    )
    row(p.name, f"{needed / 1e6:.0f}", f"{alone / 1e6:.0f}", f"{alone / needed:.2f}",
        f"{last / needed:.2f}")


def peak_bytes(command: list[str]) -> float:
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    assert status == 0
    return 1024 * float(usage.ru_maxrss)


def bench_growth(work: Path, runs: int) -> None:
    heading("Ten times the unknowns: Poisson 129^3 over 60^3, binary streams",
            "60^3 ms", "129^3 ms", "time", "memory")
    small, large = work / "small.mmk", work / "large.mmk"
    shell(f"mmgen poisson -B -n 60 --dim 3 -o {quote(small)}")
    shell(f"mmgen poisson -B -n 129 --dim 3 -o {quote(large)}")
    for tool in FILTERS:
        short, long = medians(
            runs,
            lambda: wall_seconds(f"{tool} {quote(small)} -o /dev/null"),
            lambda: wall_seconds(f"{tool} {quote(large)} -o /dev/null"),
        )
        little, much = (peak_bytes([tool, str(path), "-o", str(path)]) for path in (small, large))
        row(tool, ms(short), ms(long), f"{long / short:.1f}", f"{much / little:.1f}")


def each_problem(bench: Callable[[Problem, int], None], title: str,
                 *columns: str) -> Callable[[Path, int], None]:
    def table(work: Path, runs: int) -> None:
        problems = make_problems(work)
        heading(title, *columns)
        for problem in problems:
            bench(problem, runs)
    return table


TABLES = {
    "solve": each_problem(
        bench_solve, "Set-up plus solve on one cover, against PETSc's PCASM (!: false convergence)",
        "mmkit ms", "PETSc ms", "speed-up", "over AMD", "iterations"),
    "read": each_problem(bench_read, "Reading text, against cholmod_read_sparse",
                         "mmkit ms", "CHOLMOD ms", "speed-up"),
    "pipeline": each_problem(bench_pipeline, "The five-stage pipeline, against one process",
                             "alone ms", "-B ms", "-B ratio", "text ratio"),
    "memory": each_problem(
        bench_memory, "Peak memory of mmsolve, against matrix + factors + Krylov basis",
        "those MB", "alone MB", "ratio", "in pipeline"),
    "growth": bench_growth,
}
