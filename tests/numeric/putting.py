"""mmput, and mmget's plain forms."""

from pathlib import Path

import numpy as np
import scipy.sparse as sp

from harness import get, grid, main, random_vectors, refused, residual, run, save, scrambled, solve

A = grid(3, 0.3)


def lines(path, rows):
    Path(path).write_text("".join(" ".join(map(str, np.atleast_1d(row))) + "\n" for row in rows))


def plain(name, path):
    content = run(f"mmget --plain {name} {path}").stdout.decode()
    return [line.split() for line in content.splitlines()]


def test_permutations_are_applied_and_undone():
    save("A", A)
    p, q = (np.random.default_rng(seed).permutation(9) for seed in (1, 2))
    dense = A.toarray()
    lines("p", p + 1)
    lines("q", q)
    save("row", (p + 1)[None, :])
    for command, expected in (("perm p", dense[np.ix_(p, p)]), ("row-perm row", dense[p]),
                              ("col-perm q", dense[:, q]),
                              ("perm --inverse q", dense[np.ix_(q.argsort(), q.argsort())])):
        run(f"mmput {command} A -o s")
        assert np.array_equal(get("matrix", "s").toarray(), expected), command
        assert np.array_equal(get("original", "s").toarray(), dense)
    b = random_vectors(9)
    lines("b", b)
    done = solve("mmput rhs b A | mmput col-perm q | mmput perm p | mmsolve")
    assert residual(A, done.x, b) <= 1e-8 and "counts from 0" in done.said


def test_what_mmget_takes_out_mmput_puts_back():
    save("A", scrambled(grid(8, 0.3), 1))
    run("mmscale A | mmorder-xpablo --max-block 20 | mmoverlap-obgp --rounds 3 -o made")
    names = ["row-perm", "col-perm", "row-scale", "col-scale", "blocks", "cover"]
    for form in ("", "--plain", "-B"):
        run("cp A s")
        for name in names:
            run(f"mmget {form} {name} made | mmput {name} - s -o s")
        assert all(plain(name, "s") == plain(name, "made") for name in names)
        assert np.allclose(get("matrix", "s").toarray(), get("matrix", "made").toarray(), 1e-15, 0)
        assert form == "--plain" or (get("cover", "s") != get("cover", "made")).nnz == 0
        assert solve("mmsolve s").iterations == solve("mmsolve made").iterations


def test_stripes_go_out_and_come_back():
    save("A", grid(5, 0.3))
    run("mmorder-stripes --parts 3 A -o made && mmget matrix made -o body")
    for form in ("", "--plain", "-B"):
        run(f"mmget {form} stripes made | mmput stripes - body -o s")
        assert plain("stripes", "s") == plain("stripes", "made")
    assert solve("mmsolve s").report["preconditioner"] == "parbilu,parts=3,line=5,overlap=3"
    lines("labels", get("stripes", "made") - [1, 0])
    assert "counts from 0" in run("mmput stripes labels body -o s").said
    assert plain("stripes", "s") == plain("stripes", "made")


def test_plain_forms():
    save("A", sp.csr_matrix([[1.5, 0], [2j, -3]]))
    assert plain("matrix", "A") == [["1", "1", "1.5", "0"], ["2", "1", "0", "2"],
                                    ["2", "2", "-3", "0"]]
    lines("b", [[1, 2], [3, 4.5]])
    assert plain("rhs", "<(mmput rhs b A)") == [["1", "2"], ["3", "4.5"]]
    save("A", A)
    assert np.allclose(np.loadtxt(run("mmsolve --plain A").stdout.splitlines()), np.ones(9))


def test_a_partition_from_gpmetis_with_an_empty_part():
    save("A", A)
    lines("part", [3, 0, 0, 3, 1, 1, 3, 0, 1])
    assert "renumbered" in run("mmput blocks part A -o s").said
    assert list(get("blocks", "s").ravel()) == [3, 1, 1, 3, 2, 2, 3, 1, 2]
    assert solve("mmsolve s").report["preconditioner"].startswith("block-gs")
    assert np.allclose(solve("mmoverlap-obgp --rounds 1 s | mmsolve").x, 1)


def test_a_cover_with_no_cores_marked():
    save("A", A)
    lines("cover", [[5, 1, 2, 3, 4], [4, 5], [9, 8, 7, 6, 5]])
    save("pattern", sp.coo_matrix(get("cover", "<(mmput cover cover A)").toarray() > 0),
         field="pattern")
    for name in ("cover", "pattern"):
        run(f"mmput cover {name} A -o s")
        assert list(get("blocks", "s").ravel()) == [1, 1, 1, 2, 1, 3, 3, 3, 3]
        assert plain("cover", "s") == [list("12345"), list("45"), list("56789")]
        assert np.allclose(solve("mmsolve s -p schwarz,variant=restricted").x, 1)


def test_labels_follow_a_permutation():
    save("A", A)
    labels = np.array([1, 2, 1, 2, 2, 2, 1, 1, 2])
    p = np.random.default_rng(3).permutation(9)
    lines("labels", labels)
    lines("p", p + 1)
    run("mmput colors labels A | mmput levels labels | mmput fields labels -o s")
    for name in ("colors", "levels", "fields"):
        assert np.array_equal(get(name, "<(mmput perm p s)").ravel(), labels[p])
    assert np.array_equal(get("colors", "<(mmput col-perm p s)").ravel(), labels[p])
    assert np.array_equal(get("colors", "<(mmput row-perm p s)").ravel(), labels)
    assert "dropped fields" in run("mmput row-perm p s").said


def test_a_new_rhs_drops_the_old_solution():
    save("A", A)
    lines("b", A @ np.arange(9.0))
    lines("x", np.arange(9.0))
    run("mmput rhs b A | mmput solution x -o s")
    assert solve("mmsolve s").report["forward_error"] < 1e-12
    assert "dropped solution" in run("mmput rhs x s").said


def test_everything_is_validated():
    save("A", A)
    good = list(range(1, 10))
    for name, rows, words in (
        ("perm", good[:8], ["8 x 1", "9"]),
        ("perm", good[:8] + [3], ["numbers 3 and 9", "both 3"]),
        ("row-perm", good[:8] + [10], ["number 9 is 10", "1 to 9"]),
        ("col-perm", [0] + good[1:], ["number 9 is 9", "0 to 8"]),
        ("blocks", good[:8] + [1.5], ["1.5"]),
        ("blocks", good[:8] + [-1], ["-1"]),
        ("blocks", [[1, 1]] * 9, ["one column"]),
        ("colors", good[:8] + ["red"], [":9:", "red"]),
        ("fields", [1] * 8 + [3], ["1 to 2"]),
        ("row-scale", good[:8] + [0], ["positive"]),
        ("col-scale", good[:8] + [1e308], ["overflow"]),
        ("rhs", good + [1], ["10 x 1"]),
        ("rhs", ["nan"] + good[1:], [":1:", "finite"]),
        ("stripes", good, ["two columns"]),
        ("stripes", [[1, 1]] * 4 + [[2, 1]] * 5, ["same length"]),
        ("stripes", np.repeat([[1, 1], [2, 1], [1, 1]], 3, 0), ["grid lines must be numbered"]),
        ("stripes", np.repeat([[1, 1], [2, 1], [3, 0]], 3, 0), ["between two stripes"]),
        ("stripes", np.repeat([[1, 1], [2, 1], [3, 2]], 3, 0), ["interface line between"]),
        ("stripes", np.repeat([[1, 1], [2, 0], [3, 1]], 3, 0), ["stripes must be numbered"]),
        ("cover", [good[:8]], ["unknown 9 is in no block"]),
        ("cover", [good, [2, 2]], ["block 2 lists 2 twice"]),
        ("cover", [good, [12]], ["block 2 lists 12"]),
        ("cover", [good] * 10, ["block 10", "core"]),
    ):
        lines("file", rows)
        refused(f"mmput {name} file A", "file", *words)
    save("file", sp.coo_matrix(np.array([[1, 2]] * 8 + [[2, 2]])))
    refused("mmput cover file A", "unknown 9 is in 0 cores")
    refused("mmput block file A", "did you mean blocks", status=2)
    refused("mmput rhs --inverse file A", "--inverse", status=2)
    refused("mmput rhs -", "only once", status=2)


def test_geometry_outlives_every_step():
    save("A", A)
    nodes, modes = random_vectors(4, 3), random_vectors(9, 2, seed=1)
    save("nodes", nodes)
    save("sparse", sp.coo_matrix(nodes))
    lines("across", nodes.T)
    lines("modes", modes)
    lines("p", np.roll(np.arange(1, 10), 2))
    steps = "mmscale | mmorder-rcm -B | mmput row-perm p | mmput col-perm p"
    for file in ("nodes", "sparse", "across", "S"):
        done = run(f"mmput coordinates {file} A | mmput near-null modes | {steps} > T && mv T S")
        assert "dropped" not in done.said
        assert np.array_equal(get("coordinates", "S"), nodes)
        assert np.array_equal(get("near-null", "S"), modes)
    assert "4 x 3, real" in run("mminfo S").stdout.decode()


def test_geometry_of_the_wrong_shape_is_refused():
    save("A", A)
    for shape in ((9, 1), (3, 1), (10, 2), (5, 4)):
        save("bad", np.ones(shape))
        refused("mmput coordinates bad A", "bad: ", "%d x %d" % shape, "2 or 3 columns")
    for shape in ((8, 2), (9, 13)):
        save("bad", np.ones(shape))
        refused("mmput near-null bad A", "%d x %d" % shape, "1 to 12 columns of 9")
    save("bad", random_vectors(9, 2, imaginary=True))
    for name in ("coordinates", "near-null"):
        refused(f"mmput {name} bad A", "complex")


def test_an_older_stream_may_use_the_names_of_the_geometry():
    save("A", A)
    save("b", np.ones(9))
    run("mmput rhs b A | sed 's/ rhs/ coordinates/' | mmscale > S")
    assert get("coordinates", "S").shape == (9, 1)


main()
