"""What holds for a stream after any filters."""

import itertools
import shlex
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from harness import (PIPELINE, get, grid, main, parse, random_vectors, residual, run, save,
                     scrambled, solve, tridiagonal)

FILTERS = ["mmscale", "mmscale --method equilibrate", "mmorder-xpablo --max-block 20",
           "mmoverlap-obgp --rounds 2", "mmprecond"]


def assert_close(a, b):
    """Entry by entry, to rounding."""
    a, b = sp.coo_matrix(a).toarray(), sp.coo_matrix(b).toarray()
    assert np.all(np.abs(a - b) <= 2e-15 * np.abs(b))


def assert_rebuilds(a, path):
    p, q, r, c = (get(name, path).ravel()
                  for name in ("row-perm", "col-perm", "row-scale", "col-scale"))
    expected = (r[:, None] * a.toarray() * c)[np.ix_(p - 1, q - 1)]
    assert_close(parse(Path(path).read_bytes()), expected)


def history(content):
    return [line.split(" ", 2)[2] for line in content.decode().splitlines()
            if line.startswith("%%mmkit history ")]


def test_filters_compose_in_any_order():
    rng = np.random.default_rng(1)
    orders = list(itertools.permutations(FILTERS))
    for k in range(12):
        a = scrambled(grid(8, 0.3 + 0.2j * (k % 2) if k % 2 else 0.3), k)
        save("A", a)
        run("cp A stream")
        for step in orders[rng.integers(len(orders))]:
            run(f"{step} stream -o stream")
            assert parse(Path("stream").read_bytes()).shape == a.shape
        assert_rebuilds(a, "stream")
        assert_close(get("original", "stream"), a)
        b = a @ random_vectors(64)
        save("b", b)
        assert residual(a, solve("mmsolve stream -b b").x, b) <= 1e-8


def test_each_scaling_method_does_what_it_says():
    a = scrambled(grid(9, 0.4), 2)
    save("A", a)
    bodies = {}
    for method in ("product", "bottleneck", "symmetric", "equilibrate"):
        run(f"mmscale --method {method} A -o {method}")
        assert_rebuilds(a, method)
        bodies[method] = np.abs(get("matrix", method).toarray())
    assert np.allclose(np.diag(bodies["product"]), 1) and bodies["product"].max() <= 1 + 1e-12
    for axis in (0, 1):
        assert np.allclose(bodies["equilibrate"].max(axis=axis), 1, atol=1e-9)
    assert np.array_equal(get("row-scale", "symmetric"), get("col-scale", "symmetric"))
    above = sp.csr_matrix(abs(a) > np.diag(bodies["bottleneck"]).min())
    assert sp.csgraph.structural_rank(above) < 81


def test_symmetric_steps_keep_the_banner():
    d = sp.diags(np.geomspace(1e-3, 1e3, 64))
    for symmetry, wind in (("symmetric", 0), ("hermitian", 0.2j)):
        a = d @ (grid(8, wind) - 3.9 * sp.eye(64)) @ d
        a = (a + a.conj().T) / 2
        save("A", a, symmetry=symmetry)
        for method in ("symmetric", "equilibrate"):
            run(f"mmscale --method {method} A | mmorder-xpablo --max-block 16 | mmoverlap-obgp"
                " | mmprecond -o stream")
            assert Path("stream").read_text().split("\n")[0].endswith(symmetry)
            assert_rebuilds(a, "stream")
            assert np.abs(get("matrix", "stream").toarray()).max() <= 1 + 1e-9


def test_scipy_reads_every_attachment():
    save("A", scrambled(grid(6, 0.5), 3))
    run("mmscale A | mmorder-xpablo --max-block 18 | mmoverlap-obgp --rounds 1 | mmprecond -o s")
    pieces = {name: get(name, "s") for name in run("mmget --list s").stdout.decode().split()}
    blocks, cover = pieces["blocks"].ravel(), pieces["cover"].toarray()
    assert np.array_equal(cover == 1, blocks[:, None] == np.arange(1, blocks.max() + 1))
    assert cover.max() == 2
    body = get("matrix", "s").toarray()
    for k in range(1, blocks.max() + 1):
        members = np.flatnonzero(cover[:, k - 1])
        p, q, lower, d, upper = (pieces[f"precond.block.{k}.{piece}"] for piece in "PQLDU")
        block = body[np.ix_(members[p.ravel() - 1], members[q.ravel() - 1])]
        unit = np.eye(len(members))
        assert np.allclose((unit + lower.toarray()) @ (d * (unit + upper.toarray())),
                           pieces.get(f"precond.block.{k}.R", 1) * block, atol=1e-13)


def test_binary_and_text_carry_the_same():
    save("A", scrambled(grid(40, 0.3), 4), comment="made by a test")
    text = run(f"< A {PIPELINE}").stdout
    assert b"made by a test" in text
    assert text == run(f"< A {PIPELINE.replace('mmscale', 'mmscale -B')} --text").stdout
    assert max(map(len, text.splitlines())) < 1000
    assert run("mmsolve", stdin=text).stdout == run(f"< A {PIPELINE} -B | mmsolve").stdout


def test_the_history_repeats_the_pipeline():
    made = run("mmgen poisson -n 12 | mmscale | mmorder-xpablo --criterion '(fc or cc) and tcc'"
               " --gamma-fraction 0.5 --max-block 40 -j 3 -v | mmoverlap-obgp --alpha inf"
               " --rounds 1 -q | mmprecond -p schwarz,variant=additive | mmsolve").stdout
    steps = history(made)
    assert [shlex.split(step)[0] for step in steps] == [
        "mmgen", "mmscale", "mmorder-xpablo", "mmoverlap-obgp", "mmprecond", "mmsolve"]
    assert run(" | ".join(steps)).stdout == made


def test_threads_change_no_byte():
    # Large enough for every parallel path, and in pieces, so that sweeps have independent blocks.
    for wind in (0.3, 0.3 + 0.1j):
        save("A", scrambled(sp.block_diag([grid(45, wind)] * 5), 5))
        outputs = set()
        for j in ("-j 1", "-j 2", "-j 4"):
            outputs.add(run(
                f"mmscale {j} A | mmorder-xpablo {j} --max-block 700 | mmoverlap-obgp {j}"
                f" | mmprecond {j} -o s && cksum s && mmsolve {j} s"
                f" && mmsolve {j} s -p schwarz,variant=restricted --krylov bicgstab").stdout)
        assert len(outputs) == 1


def test_one_process_does_what_the_pipeline_does():
    save("A", scrambled(grid(60, 0.3), 6))
    piped = solve(f"< A {PIPELINE} | mmsolve")
    for command in ("mmsolve A -p schwarz,scale=product", "mmscale A | mmsolve -p schwarz",
                    "mmprecond A -p schwarz,scale=product | mmsolve"):
        done = solve(command)
        assert done.iterations == piped.iterations > 1
        assert done.report["fill"] == piped.report["fill"]


def test_a_filter_says_what_it_drops():
    save("A", scrambled(grid(8), 7))
    run("mmorder-xpablo --max-block 16 A | mmoverlap-obgp | mmprecond -p none -o s")
    for step, dropped, kept in (("mmscale --method equilibrate", ["precond"], ["blocks", "cover"]),
                                ("mmscale", ["precond", "blocks", "cover"], []),
                                ("mmorder-xpablo --delta 0", ["precond", "cover"], ["blocks"])):
        done = run(f"{step} s | mmget --list")
        names = done.stdout.decode().split()
        assert all(f"dropped {name}" in done.said and name not in names for name in dropped)
        assert all(name in names for name in kept)


def test_poisson_is_the_kronecker_sum():
    expected = tridiagonal(5)
    for dim in (1, 2, 3):
        assert_close(parse(run(f"mmgen poisson -n 5 --dim {dim}").stdout), expected)
        expected = sp.kronsum(expected, tridiagonal(5))


main()
