"""The pipeline on real matrices."""

import csv
import functools

import numpy as np
import scipy.io

from harness import data, get, main, random_vectors, residual, run, save, solve

# Fritzsche 2010, Tables 3.6 and 4.2: GMRES(50) iterations with XPABLO blocks,
# then with 5, 10 and 20 rounds of OBGP.
THESIS = {
    "garon1": (37, 23, 14, 10),
    "cavity16": (49, 28, 22, 13),
    "cavity26": (45, 33, 24, 19),
    "raefsky2": (39, 26, 21, 13),
    "igbt3": (120, 35, 21, 14),
}


def path(name):
    return data("matrices", f"{name}.mtx.gz")


def names():
    with data("matrices", "INDEX.tsv").open() as index:
        return [row["name"] for row in csv.DictReader(index, delimiter="\t")]


@functools.cache
def matrix(name):
    return scipy.io.mmread(str(path(name))).tocsr()


def test_the_thesis_table():
    for name, counts in THESIS.items():
        rhs = f"-b {path(name + '_b')}" if name in ("raefsky2", "igbt3") else ""
        run(f"mmscale -B {path(name)} | mmorder-xpablo -o blocks")
        for rounds, count in zip((0, 5, 10, 20), counts):
            grow = f"mmoverlap-obgp --rounds {rounds}" if rounds else "cat"
            done = solve(f"{grow} < blocks | mmsolve {rhs} --stop preconditioned --tol 1.49e-8")
            print(f"# {name}, {rounds} rounds: {done.iterations} (thesis: {count})")
            assert done.iterations <= 1.3 * count + 2


def test_matching_leaves_a_unit_diagonal_and_nothing_larger():
    for name in names():
        run(f"mmscale -B {path(name)} -o scaled")
        # Rebuilt from SciPy's reading of the file, which is quicker than reading the body too.
        p, r, c = (get(piece, "scaled").ravel() for piece in ("row-perm", "row-scale", "col-scale"))
        b = abs(matrix(name)).multiply(r[:, None]).multiply(c).tocsr()[p - 1]
        assert np.abs(b.diagonal() - 1).max() <= 1e-10, name
        assert b.max() <= 1 + 1e-10, name


def test_the_pipeline_solves_at_least_69_and_never_claims_falsely():
    failures = []
    for name in names():
        a = matrix(name)
        b = a @ random_vectors(a.shape[0])
        save("b", b)
        done = solve(f"mmscale -B {path(name)} | mmorder-xpablo | mmoverlap-obgp | mmprecond"
                     " | mmsolve -b b", (0, 3, 4))
        if done.returncode == 0:
            assert residual(a, done.x, b) <= 1e-8, name
        else:
            failures.append(name)
    print(f"# not solved: {' '.join(failures)}")
    assert len(names()) - len(failures) >= 69


def test_ilut_solves_at_least_70_at_a_median_fill_under_4():
    failures, fills = [], []
    for name in names():
        a = matrix(name)
        b = a @ random_vectors(a.shape[0])
        save("b", b)
        done = solve(f"mmscale -B {path(name)} | mmsolve -b b -p ilut", (0, 3))
        fills.append(done.report["fill"])
        if done.returncode == 0:
            assert residual(a, done.x, b) <= 1e-8, name
        else:
            failures.append(name)
    print(f"# median fill {np.median(fills):.2f}; not solved: {' '.join(failures)}")
    assert len(names()) - len(failures) >= 70 and np.median(fills) < 4


def test_supplied_right_hand_sides_are_never_claimed_falsely():
    supplied = [name for name in names() if path(name).with_name(f"{name}_b.mtx.gz").exists()]
    assert supplied
    for name in supplied:
        b = scipy.io.mmread(str(path(name + "_b")))
        b = b if isinstance(b, np.ndarray) else b.toarray()
        b = b[:, np.abs(b).max(axis=0) > 0][:, :2]
        save("b", b)
        for command in (f"mmsolve {path(name)}", f"mmscale -B {path(name)} | mmsolve"):
            done = solve(f"{command} -b b --max-iter 200", (0, 3))
            assert done.returncode == 3 or residual(matrix(name), done.x, b) <= 1e-8, name


def test_threads_change_no_byte():
    # The sweep of bayer01 has independent blocks; ex40's blocks go to UMFPACK, and bcsstk16's
    # to CHOLMOD.
    for name in ("bayer01", "ex40", "bcsstk16", "mhd1280b"):
        outputs = set()
        for j in ("-j 1", "-j 2", "-j 4"):
            outputs.add(run(f"mmscale {j} -B {path(name)} | mmorder-xpablo {j} | mmoverlap-obgp {j}"
                            f" | mmprecond {j} -o stored && cksum stored && mmsolve {j} stored"
                            ).stdout)
        assert len(outputs) == 1, name


main()
