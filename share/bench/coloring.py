"""Greedy colouring beside ColPack. Neither side's time includes reading or writing."""

import io
import os
import re
import statistics
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable

import numpy as np
import scipy.io  # type: ignore[import]
import scipy.sparse as sp  # type: ignore[import]

from measure import heading, quote, row, shell

# Our names, and ColPack's. Its orders for distance 2 have a prefix. The last two of them
# ignore paths through vertices already ordered, so they are not quite the same orders as ours.
GRAPHS = {"columns": "COLUMN_PARTIAL_DISTANCE_TWO", "adjacency --distance 1": "DISTANCE_ONE",
          "adjacency --distance 2": "DISTANCE_TWO"}
ORDERS = {"natural": "NATURAL", "largest-first": "LARGEST_FIRST",
          "smallest-last": "SMALLEST_LAST", "incidence": "INCIDENCE_DEGREE"}


@dataclass
class Coloring:
    colors: int
    building: float
    coloring: float

    def total(self) -> float:
        return self.building + self.coloring


def ours(path: Path, options: str) -> Coloring:
    said = shell(f"mmcolor -v -j 1 {options} {quote(path)} -o /dev/null 2>&1")
    found = re.search(r"graph took (\S+) s, and colouring it (\S+) s\n.*?(\d+) colour", said)
    assert found, said
    return Coloring(int(found[3]), float(found[1]), float(found[2]))


def colpack(work: Path, graph: str, order: str) -> Coloring:
    prefix = "DISTANCE_TWO_" if graph.endswith("2") and order != "natural" else ""
    colors, building, coloring = shell(
        f"OMP_NUM_THREADS=1 GLIBC_TUNABLES=glibc.malloc.hugetlb=1 colpack_color "
        f"{quote(work / graph.split()[0])} {prefix}{ORDERS[order]} {GRAPHS[graph]}").split()
    return Coloring(int(colors), float(building), float(coloring))


def race(runs: int, *contestants: Callable[[], Coloring]) -> list[Coloring]:
    rounds = [[color() for color in contestants] for _ in range(runs)]
    return [Coloring(own[0].colors, statistics.median(each.building for each in own),
                     statistics.median(each.coloring for each in own)) for own in zip(*rounds)]


def is_square(path: Path) -> bool:
    """Which right-hand sides are not."""
    rows, columns = scipy.io.mminfo(str(path))[:2]
    return bool(rows == columns)


def prepare(work: Path, source: Path) -> Path:
    """Write the patterns of A and A + A^T for ColPack, and return A in binary."""
    a = sp.csr_matrix(scipy.io.mmread(io.StringIO(shell(f"mmget matrix {quote(source)}"))) != 0)
    for name, pattern in (("columns", a), ("adjacency", a + a.T)):
        pattern.sort_indices()
        numbers = np.insert(pattern.indices, pattern.indptr[:-1], np.diff(pattern.indptr))
        np.r_[pattern.shape, numbers].astype(np.uintc).tofile(work / name)
    shell(f"mmconvert -B {quote(source)} -o {quote(work / 'coloring.mmk')}")
    return work / "coloring.mmk"


def summarize(order: str, results: dict[str, list[Coloring]]) -> None:
    speed = [peer.coloring / own.coloring for own, peer in results.values()]
    whole = [peer.total() / own.total() for own, peer in results.values()]
    colors = [own.colors / peer.colors for own, peer in results.values()]
    row(order, *(f"{figure:.2f}" for figure in (
        statistics.geometric_mean(speed), min(speed), statistics.geometric_mean(whole), min(whole),
        statistics.geometric_mean(colors), max(colors))))
    for name, (own, peer) in results.items():
        if own.colors > 1.05 * peer.colors or own.coloring > peer.coloring:
            print(f"    {name}: {own.colors} colours in {1e3 * own.coloring:.3f} ms; "
                  f"ColPack {peer.colors} in {1e3 * peer.coloring:.3f} ms")


def bench_coloring(work: Path, runs: int) -> None:
    folder = Path(os.environ.get("MMKIT_DATA", "."), "matrices")
    sources = [path for path in sorted(folder.glob("*.mtx.gz")) if is_square(path)]
    if not sources:
        print("\nskipped the colourings: no $MMKIT_DATA/matrices/*.mtx.gz")
        return
    results: dict[tuple[str, str], dict[str, list[Coloring]]] = {
        (graph, order): {} for graph in GRAPHS for order in ORDERS}
    for source in sources:
        path = prepare(work, source)
        for (graph, order), found in results.items():
            found[source.name.split(".")[0]] = race(
                runs, partial(ours, path, f"--graph {graph} --order {order}"),
                partial(colpack, work, graph, order))
    for graph in GRAPHS:
        heading(f"--graph {graph}, {len(sources)} matrices: speed and colours over ColPack's",
                "speed", "least", "with graph", "least", "colours", "most")
        for order in ORDERS:
            summarize(order, results[graph, order])


def bench_growth(work: Path, runs: int) -> None:
    paths = [work / "small.mmk", work / "large.mmk"]
    sides = (50, 108)
    for path, side in zip(paths, sides):
        shell(f"mmgen poisson -n {side} -d 3 -B -o {quote(path)}")
    heading("Colouring the columns of the 3D Laplacian, graph included: ns for each unknown",
            *(f"{side}^3" for side in sides), "ratio")
    ways = [f"--order {order}" for order in ORDERS] + ["--method balanced", "--method prime"]
    for way in ways:
        results = race(runs, *(partial(ours, path, way) for path in paths))
        small, large = (1e9 * each.total() / side ** 3 for each, side in zip(results, sides))
        row(way.split()[1], f"{small:.0f}", f"{large:.0f}", f"{large / small:.2f}")


TABLES = {"coloring": bench_coloring, "coloring-growth": bench_growth}
