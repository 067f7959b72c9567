"""mmprobe, against dense arithmetic."""

import re
import sys
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from harness import get, grid, info, main, parse, refused, run, save


def dense(a):
    return a.toarray() if sp.issparse(a) else np.asarray(a)


def random_sparse(rng, rows, columns, density, imaginary=False):
    a = rng.standard_normal((rows, columns)) + imaginary * 1j * rng.standard_normal((rows, columns))
    return sp.csr_matrix((a if imaginary else a.real) * (rng.random((rows, columns)) < density))


def saddle_point(seed, n=40, m=15, imaginary=False):
    """With B unlike C, and D not zero."""
    rng = np.random.default_rng(seed)
    a = random_sparse(rng, n, n, 0.04, imaginary) + 8 * sp.eye(n)
    bt = random_sparse(rng, n, m, 0.03, imaginary) + sp.eye(n, m)
    c = random_sparse(rng, m, n, 0.03, imaginary) + sp.eye(m, n)
    d = random_sparse(rng, m, m, 0.05, imaginary) / 10 - sp.eye(m) / 2
    return [dense(block) for block in (a, bt, c, d)], sp.bmat([[a, bt], [c, d]], format="csr")


def probed(k, pattern, colors):
    """Algorithm 1 of the paper."""
    products = k @ (colors[:, None] == np.arange(colors.max() + 1))
    return products[:, colors] * (dense(pattern) != 0)


def schur_of(command):
    return dense(parse(run(f"{command} | mmget schur").stdout))


def vectors(done):
    return int(re.search(r"(\d+) probing vector", done.said).group(1))


def estimate(done):
    return float(re.search(r"estimated relative error (\S+)", done.said).group(1))


def test_any_matrix_that_fits_its_pattern_is_rebuilt():
    for seed in range(24):
        rng = np.random.default_rng(seed)
        rows, columns = rng.integers(1, 60, 2) if seed % 2 else [rng.integers(1, 60)] * 2
        a = random_sparse(rng, rows, columns, rng.uniform(0, 0.2), imaginary=seed % 3 == 0)
        save("A", a)
        save("H", abs(a) + abs(random_sparse(rng, rows, columns, 0.05)))
        method = ["greedy", "balanced", "prime"][seed % 3]
        order = ["natural", "largest-first", "smallest-last", "incidence"][seed // 6]
        how = f"--method {method}" + ("" if method == "prime" else f" --order {order}")
        for flags in ["", f"--pattern H {how}", f"--pattern <(mmcolor {how} H)", "--exact"]:
            done = run(f"mmprobe --operator matrix {flags} A")
            assert np.array_equal(dense(parse(done.stdout)), dense(a)), (seed, flags)
            assert estimate(done) < 1e-14


def test_the_schur_complement_is_probed_as_the_paper_says():
    for imaginary in (False, True):
        (a, bt, c, d), k = saddle_point(1, imaginary=imaginary)
        save("K", k)
        for spec, f in [("direct", a), ("jacobi", np.diag(np.diag(a))),
                        ("band,width=2", np.triu(np.tril(a, 2), -2))]:
            s = c @ np.linalg.solve(f, bt) - d
            probe = f"mmprobe K --split 40 --splitting {spec}"
            assert np.allclose(schur_of(f"{probe} --exact"), s, atol=1e-13)
            band = np.triu(np.tril(np.ones((15, 15)), 2), -2)
            assert np.allclose(schur_of(f"{probe} --band 2"), probed(s, band, np.arange(15) % 5))
            for power in range(3):
                h = abs(c) @ np.linalg.matrix_power(abs(a), power) @ abs(bt) + abs(d)
                save("H", sp.csr_matrix(h))
                run("mmcolor --method balanced H -o Hc")
                wanted = probed(s, h, get("colors", "Hc").ravel() - 1)
                assert np.allclose(schur_of(f"{probe} --power {power}"), wanted, atol=1e-13)
                assert np.allclose(schur_of(f"{probe} --pattern Hc"), wanted, atol=1e-13)


def test_the_inverse_and_the_estimate_of_the_error():
    a = grid(15) + 0.25 * sp.eye(225)
    save("A", a)
    inverse, errors = np.linalg.inv(dense(a)), []
    assert np.allclose(dense(parse(run("mmprobe --operator inverse --exact A").stdout)), inverse)
    for flags in ["--band 9", "--power 2", "--power 6"]:
        done = run(f"mmprobe --operator inverse {flags} --checks 20 A")
        errors.append(np.linalg.norm(dense(parse(done.stdout)) - inverse) / np.linalg.norm(inverse))
        assert 0.75 < estimate(done) / errors[-1] < 1.3
    assert errors == sorted(errors, reverse=True)


def test_the_result_can_be_made_symmetric():
    a = grid(6, 0.3j) + sp.eye(36)
    save("A", a)
    plain = dense(parse(run("mmprobe --operator inverse A").stdout))
    done = run("mmprobe --operator inverse --symmetric A")
    assert not np.allclose(plain, plain.conj().T) and b"hermitian" in done.stdout[:60]
    assert np.allclose(dense(parse(done.stdout)), (plain + plain.conj().T) / 2)
    save("H", sp.csr_matrix(np.tril(np.ones((36, 36)))))
    done = run("mmprobe --operator matrix --pattern H --symmetric A")
    assert np.array_equal(dense(parse(done.stdout)), dense(a))


def test_the_split_is_found_even_when_interleaved():
    (a, bt, c, d), _ = saddle_point(2)
    order = np.random.default_rng(0).permutation(55)
    inside = order[order >= 40] - 40
    for corner, sign in [(0 * d, 1), (d, 1), (d, -1), (-1e-3 * d, 1)]:
        save("K", sign * sp.csr_matrix(np.block([[a, bt], [c, corner]])[np.ix_(order, order)]))
        run("mmprobe --exact K -o P")
        assert np.array_equal(get("fields", "P").ravel(), 1 + (order >= 40))
        s = sign * (c @ np.linalg.solve(a, bt) - corner)
        assert np.allclose(dense(get("schur", "P")), s[np.ix_(inside, inside)])


def test_a_side_condition_does_not_hide_a_stabilised_block():
    run("mmgen oseen -n 8 --keep-pressure -o K")
    mean = sp.csr_matrix(get("fields", "K").T - 1.0)
    save("M", sp.bmat([[get("matrix", "K"), mean.T], [mean, None]]))
    assert schur_of("mmprobe M").shape == (65, 65)
    assert "contradicts" in run("mmorder-amd K | mmprobe --split 98").said


def test_schur_follows_orderings_and_scalings():
    save("K", saddle_point(3)[1])
    for step in ["mmorder-rcm", "mmorder-amd | mmscale --method equilibrate"]:
        carried = schur_of(f"mmprobe --exact -B K | {step}")
        assert np.allclose(carried, schur_of(f"cat K | {step} | mmprobe --exact"))
    assert b"ilu,level=1" in run("mmprobe --splitting ilu,level=1 K | mmorder-rcm").stdout
    save("p", np.roll(np.arange(1, 56), 1))
    assert "dropped schur" in run("mmprobe K | mmput row-perm p").said
    save("f", 1 + (np.arange(55) < 15))
    assert "dropped schur" in run("mmprobe K | mmput fields f").said


def test_dense_rows_do_not_blow_up_the_pattern():
    n, m = 60000, 20000
    c = sp.kron(sp.eye(m), np.ones((1, 3))).tolil()
    c[0, :], c[:, 5] = 1, 1
    save("K", sp.bmat([[sp.diags([-1.0, 4, -1], [-1, 0, 1], (n, n)), c.T], [c, None]]))
    done = run("mmprobe K -B -o P")
    assert "cut back 1 of" in done.said and vectors(done) < 10
    assert get("schur", "P").nnz < 7 * m
    refused("mmprobe K --exact", "limit", status=5)
    few = np.random.default_rng(0).standard_normal((5, 4000))
    save("F", sp.bmat([[2 * sp.eye(4000), few.T], [few, None]]))
    assert np.allclose(schur_of("mmprobe F"), few @ few.T / 2)
    refused("mmprobe K --operator matrix --band 9999", "limit", status=5)


def test_threads_do_not_change_the_result():
    run("mmgen oseen -n 48 -B -o K")
    threaded = b'"threads": 3' in run("mmsolve -j 3 K --report - -o x").stdout
    for spec in ["direct", "ilu", "block-jacobi"]:
        one, three = (run(f"mmprobe -v -j {j} --splitting {spec} K") for j in (1, 3))
        assert one.stdout == three.stdout
        assert ("3 at a time" in three.said) == (threaded and spec != "block-jacobi")


def multiplier(factor="1"):
    Path("apply.py").write_text(
        "import sys, scipy.io\n"
        "x = scipy.io.mmread(sys.stdin.buffer)\n"
        f"y = {factor} * scipy.io.mmread(open('A', 'rb')) @ x\n"
        "scipy.io.mmwrite(sys.stdout.buffer, y, precision=17, symmetry='general')\n")
    return f"--command '{sys.executable} apply.py'"


def test_a_command_is_probed():
    a = random_sparse(np.random.default_rng(4), 30, 50, 0.1)
    save("A", a)
    for arguments, factor in [("--pattern A", 1), ("A", 1j), ("--exact A", 2)]:
        done = run(f"mmprobe {multiplier(factor)} {arguments}")
        assert np.array_equal(dense(parse(done.stdout)), factor * dense(a))
    # cat writes before it has read everything, and far more than a pipe holds.
    run("mmgen poisson -n 400 -B | mmprobe --command cat -o I")
    assert info("I")["nonzeros"] == 160000 and info("I")["frobenius_norm"] == 400


def test_a_failing_command_is_reported():
    run("mmgen poisson -n 200 -B -o A")
    for command, words in [("exit 7", "exit status 7"), ("cat; exit 3", "exit status 3"),
                           ("kill -9 $$", "signal 9"), ("true", "empty"),
                           ("head -n 9", "the command's output"),
                           ("yes nonsense", "the command's output"),
                           ("seq 5", "must be 40000 x")]:
        refused(f"mmprobe --command '{command}' A", words)


def test_bad_input_gets_a_clear_message():
    run("mmgen oseen -n 4 --staggered -o K; mmgen poisson -n 4 -o A")
    refused("mmprobe --pattern A K", "A: the pattern is 16 x 16", "Schur complement is 15 x 15")
    refused("mmprobe A", "no saddle-point split", "--split")
    refused("mmprobe --split 16 A", "no constraints")
    refused("mmput fields <(yes 1 | head -n 16) A | mmprobe", "no split")
    refused("mmscale -q K | mmprobe", "matching", "destroys")
    assert "matching" in run("mmgen oseen | mmscale | mmprobe").said
    run("mmcolor -q --graph adjacency --distance 1 A -o Ac")
    refused("mmprobe --operator matrix --pattern Ac A", "Ac: its colors are not valid", "row")
    for flags in ["--band 1 --exact", "--command cat --operator matrix", "--exact --method prime",
                  "--operator matrix --split 3", "--splitting ilux", "--pattern - -"]:
        refused(f"mmprobe {flags}", "mmprobe: ", status=2)


main()
