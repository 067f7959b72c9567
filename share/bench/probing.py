"""How probing grows with the problem, and with the threads."""

from functools import partial
from pathlib import Path

from measure import heading, medians, ms, quote, row, shell, wall_seconds

CASES = {
    "Schur, ILU(0)": ("oseen", "--splitting ilu"),
    "Schur, Jacobi": ("oseen", "--splitting jacobi"),
    "matrix": ("oseen", "--operator matrix"),
}


def bench_probing(work: Path, runs: int) -> None:
    heading("mmprobe on the cavity, binary in and out (ms)",
            "200^2", "632^2", "ratio", "1 thread", "speed-up")
    for name, (problem, flags) in CASES.items():
        small, large = (quote(work / f"{problem}-{side}.mmk") for side in (200, 632))
        shell(f"mmgen {problem} -n 200 -B -o {small}; mmgen {problem} -n 632 -B -o {large}")
        times = medians(runs, *(
            partial(wall_seconds, f"mmprobe -q {flags} {arguments} -o /dev/null")
            for arguments in (small, large, f"-j 1 {large}")))
        row(name, ms(times[0]), ms(times[1]), f"{times[1] / times[0]:.1f}", ms(times[2]),
            f"{times[2] / times[1]:.2f}")


TABLES = {"probing": bench_probing}
