"""Time mmkit beside its peers, in one run. Start it with "make bench".

The contestants take turns, each in a fresh process, and every figure is a median.
mmkit-bench(7) explains the tables.
"""

import argparse
import tempfile
from pathlib import Path

import automatic
import coloring
import direct
import distributed
import exported
import incomplete
import low_rank
import probing
import regret
import schwarz
import sets

# These take all the options, and the others only the number of runs.
CONTESTS = {**automatic.TABLES, **direct.TABLES, **exported.TABLES, **regret.TABLES}
TABLES = {**schwarz.TABLES, **incomplete.TABLES, **low_rank.TABLES, **coloring.TABLES,
          **probing.TABLES, **distributed.TABLES}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=7, help="measurements for each median")
    parser.add_argument("--only", action="append", choices=[*CONTESTS, *TABLES],
                        help="a table to make")
    automatic.add_options(parser)
    sets.add_options(parser)
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    for given in options.systems:
        if not given.is_dir():
            parser.error(f"--systems {given}: no such folder")
    with tempfile.TemporaryDirectory() as folder:
        for name in options.only or [*CONTESTS, *TABLES]:
            if name in CONTESTS:
                CONTESTS[name](Path(folder), options)
            else:
                TABLES[name](Path(folder), options.runs)


if __name__ == "__main__":
    main()
