"""mmsolve-mpi on one, two and four ranks of this machine."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from measure import heading, medians, quote, report, row, shell
from peers import ENVIRONMENT

PROBLEMS = {"poisson": "poisson -d 3 -n 100", "convection": "poisson -d 3 -n 100 --wind 100"}
COVER = "mmscale -B | mmorder-metis --parts 256 | mmoverlap-obgp"
OPEN_MPI = " ".join(f"{key}={value}" for key, value in ENVIRONMENT.items() if "OMPI" in key)
MPIEXEC = f"{OPEN_MPI} OMPI_MCA_rmaps_base_oversubscribe=1 OMP_NUM_THREADS=1 mpiexec"
RESTRICTED = "-p schwarz,variant=restricted"


def on_ranks(ranks: int, arguments: str) -> Any:
    solved = json.loads(shell(f"{MPIEXEC} -n {ranks} mmsolve-mpi -q {arguments} "
                              "-o /dev/null --report - </dev/null"))
    solved["growth"] = max(peak - start for peak, start in
                           zip(solved["rank_peak_bytes"], solved["rank_startup_bytes"]))
    return solved


def all_seconds(solved: Any) -> float:
    """From reading to writing."""
    return float(sum(solved["seconds"].values()))


def time_ranks(kept: dict[int, Any], ranks: int, arguments: str) -> float:
    kept[ranks] = on_ranks(ranks, arguments)
    return all_seconds(kept[ranks])


def compare(name: str, runs: int, arguments: str, serial: str) -> None:
    kept = {4: on_ranks(4, arguments)}
    one, two, alone = medians(runs, partial(time_ranks, kept, 1, arguments),
                              partial(time_ranks, kept, 2, arguments),
                              lambda: all_seconds(report(serial)))
    row(name, "/".join(str(kept[ranks]["iterations"]) for ranks in (1, 2, 4)), f"{one:.2f}",
        f"{two:.2f}", f"{one / two:.2f}", f"{kept[1]['growth'] / 1e6:.0f}",
        f"{kept[4]['growth'] / kept[1]['growth']:.2f}", f"{alone:.2f}")


def bench_ranks(folder: Path, runs: int) -> None:
    plain, covered = quote(folder / "plain.mtx"), quote(folder / "covered.mmk")
    for name, problem in PROBLEMS.items():
        heading(f"mmsolve-mpi: {name}", "steps 1/2/4", "1 rank s", "2 ranks s", "speed-up",
                "1 rank MB", "4 over 1", "mmsolve s")
        shell(f"mmgen {problem} -o {plain}; <{plain} {COVER} -o {covered}")
        compare("cover", runs, covered, f"{covered} {RESTRICTED}")
        compare("plain", runs, plain, plain)
        if name == "poisson":
            compare("plain, gamg", runs, f"{plain} -pc_type gamg", f"{plain} -p amg")


TABLES = {"ranks": bench_ranks}
