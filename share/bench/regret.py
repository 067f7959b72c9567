"""Plain mmsolve beside the best of its own candidates, and their forecasts beside the clock."""

import argparse
import statistics
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import Callable, Iterator

from automatic import LARGE, shrunk, wanted
from measure import collection, heading, indexed_names, quote, report, row
from peers import run_ours
from sets import chosen_sets
from system import System
from turns import in_turns, time_cell

ROUNDING_TOLERANCE = 1e-6  # for a system, such as a thin plate, on which 1e-8 is out of reach


def all_sets(work: Path, options: argparse.Namespace
             ) -> Iterator[tuple[str, dict[str, Callable[[], System]]]]:
    made = partial(System, work / "system")
    matrices = collection(name for name in indexed_names() if wanted(name, options))
    yield "collection", {name: partial(made, f"mmconvert {quote(path)}")
                         for name, path in matrices.items()}
    yield "model problems", {
        name: partial(made, f"mmgen {problem} -n {shrunk(size, power, options)}")
        for name, (problem, size, power, _) in LARGE.items() if wanted(name, options)}
    for folder, sources in chosen_sets("regret", options).items():
        yield str(folder), {source.name: partial(source.load, work) for source in sources}


def regret_of(name: str, system: System, runs: int, forecasts: dict[str, list[float]]) -> float:
    """Screen every candidate, and race the best against auto."""
    arguments = f"{quote(system.matrix)} -b {quote(system.rhs)}"
    solved = report(f"{arguments} --tol {system.tolerance:g}")
    if solved["reason"] == "precision":
        system.tolerance = ROUNDING_TOLERANCE
    limit = 1.2 * sum(solved["seconds"].values()) + 0.05

    screened = {}
    for candidate in solved["candidates"]:
        spec = candidate["preconditioner"]
        flags = ("-p", spec, "--krylov", candidate["krylov"], "--stop", "scaled",
                 "--max-iter", "10000")
        screened[flags] = result = run_ours(system, *flags, limit=limit)
        if result.solved:
            forecasts[spec.split(",")[0]].append(result.seconds / candidate["predicted_seconds"])
    flags = min(screened, key=lambda each: screened[each].seconds)
    ours, best = in_turns(runs, [partial(run_ours, system), partial(run_ours, system, *flags)])
    ratio = ours.seconds / best.seconds if best.solved else 1
    row(name, time_cell(ours), ours.method.split("+")[-1], time_cell(best),
        best.method.split("+")[-1], f"{ratio:.2f}")
    return ratio


def bench_regret(work: Path, options: argparse.Namespace) -> None:
    forecasts: dict[str, list[float]] = defaultdict(list)
    everything: list[float] = []
    for title, systems in all_sets(work, options):
        heading(f"Regret: {title}", "auto ms", "method", "best ms", "method", "ratio")
        ratios = [regret_of(name, systems[name](), options.runs, forecasts)
                  for name in sorted(systems)]
        for label, part in ("all", ratios), ("1st, 3rd...", ratios[::2]), \
                ("2nd, 4th...", ratios[1::2]):
            if part:
                row(label, *[""] * 4, f"{statistics.geometric_mean(part):.2f}")
        everything += ratios
    if everything:
        print(f"\nover all the sets: {statistics.geometric_mean(everything):.2f}")

    heading("Real over predicted seconds, where a candidate finished", "systems", "least", "median",
            "most")
    for method, ratios in forecasts.items():
        row(method, len(ratios), f"{min(ratios):.2f}", f"{statistics.median(ratios):.2f}",
            f"{max(ratios):.2f}")


TABLES = {"regret": bench_regret}
