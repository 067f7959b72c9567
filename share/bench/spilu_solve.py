"""One solve by SciPy's spilu, which reports as petsc_solve does.

    spilu_solve.py MATRIX RHS SOLUTION LIMIT

reads two binary streams and writes x as bare doubles. SIGALRM ends it after LIMIT seconds.
"""

import signal
import sys
import time
from pathlib import Path

from scipy_spilu import solve
from system import read_body


def main() -> None:
    a, b = read_body(Path(sys.argv[1])).tocsc(), read_body(Path(sys.argv[2]))
    a.eliminate_zeros()
    Path("/proc/self/clear_refs").write_text("5")  # the peak so far is that of reading
    signal.setitimer(signal.ITIMER_REAL, float(sys.argv[4]))
    begun = time.perf_counter()
    x = solve(a, b)
    seconds = time.perf_counter() - begun
    signal.setitimer(signal.ITIMER_REAL, 0)
    kilobytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    x.tofile(sys.argv[3])
    print(0, seconds, 0, "nan", 1024 * int(kilobytes))


if __name__ == "__main__":
    main()
