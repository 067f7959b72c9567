"""However a file is spelled, it means one matrix or is refused."""

import gzip
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from harness import SAMPLES, get, info, main, refused, run, save, solve

BANNER = "%%MatrixMarket matrix coordinate real general\n"
ENTRIES = "1 1 4.5\n2 1 -0.25\n1 2 -0.25\n2 2 3\n3 3 0.002\n"
CLEAN = BANNER + "3 3 5\n" + ENTRIES
SYMMETRIC = BANNER.replace("general", "symmetric")
DENSE = np.array([[4.5, -0.25, 0], [-0.25, 3, 0], [0, 0, 0.002]])


def write(content):
    Path("A").write_bytes(content if isinstance(content, bytes) else content.encode())


def assert_clean(content, options="", note=None):
    write(content)
    assert np.array_equal(sp.coo_matrix(get(f"matrix {options}", "A")).toarray(), DENSE), content
    said = run(f"mmget matrix {options} A").said
    assert note in said if note else not said, content


def assert_refused(content, *words, status=1):
    write(content)
    refused("mmget matrix A", *words, status=status)


def test_encodings_and_line_ends():
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
        for end in ("\n", "\r\n", "\r"):
            assert_clean(CLEAN.replace("\n", end).encode(encoding))
    for tail in ("", "\n\n \n", "\n\x1a"):
        assert_clean(CLEAN.rstrip() + tail)


def test_comments_stay_text():
    comment = "% Strömung \u20ac"
    for encoding in ("utf-8", "cp1252", "utf-16"):
        write(CLEAN.replace("\n", f"\n{comment}\n%%mmkit history rm\n", 1).encode(encoding))
        lines = run("mmscale A | mmscale -B | mmscale --text").stdout.decode().split("\n")
        assert comment in lines and "%%mmkit comment %mmkit history rm" in lines


def test_gzip():
    content = CLEAN.encode()
    assert_clean(gzip.compress(content))
    assert_clean(gzip.compress(content[:50]) + gzip.compress(content[50:]) + bytes(9))
    assert_clean(gzip.compress(gzip.compress(CLEAN.encode("utf-16"))))
    assert_refused(gzip.compress(content)[:-3], "cut short")
    assert_refused(gzip.compress(content)[:-8] + bytes(8), "damaged")


def test_layouts():
    assert_clean(CLEAN.replace(BANNER, " %matrixmarket MATRIX Coordinate Double General\n"))
    assert_clean("exported by some program\n2026 edition\n\n" + CLEAN)
    assert_clean(CLEAN.replace(" ", " \t ").replace("\n2", "\n\n% remark\n  2"))
    assert_clean(CLEAN.replace("4.5", "4.5 % the first"))
    assert_clean(BANNER + CLEAN[len(BANNER):].replace(" ", "\u00a0").replace("-", "\u2212"))
    for separator in (",", ", ", ";"):
        assert_clean(BANNER + CLEAN[len(BANNER):].replace(" ", separator), note="separators")


def test_spellings_of_numbers():
    for spelling in ("0.45D+01", "+4.5", "45d-1", ".45+001", "4.5" + "0" * 400):
        assert_clean(CLEAN.replace("4.5", spelling))
    assert_clean(CLEAN.replace("2 1 ", "2.0 1.000e+00 "), note="whole numbers")
    assert_clean(CLEAN.replace("real", "integer"), note="integer")
    assert_clean(CLEAN.replace(".", ","), note="decimal")
    assert_refused(BANNER + "1 1 1\n1 1 1,234\n", ":3:", "thousands")
    assert_refused(CLEAN.replace("4.5", "4,5"), ":3:", "thousands")
    for spelling in ("4.5x", "nan", "inf", "1e999", "4-5", "0x10", "1.2.3", "--4", "(4.5)"):
        assert_refused(CLEAN.replace("4.5", spelling), "A:3:", spelling)


def test_duplicates_and_triangles():
    assert_clean(BANNER + "3 3 6\n" + ENTRIES.replace("2 2 3", "2 2 1\n2 2 2"), note="duplicate")
    for mirror_image in ("2 1 -0.25\n", "1 2 -0.25\n"):
        half = "3 3 4\n" + ENTRIES.replace(mirror_image, "")
        assert_clean(SYMMETRIC + half)
        assert_clean(BANNER + half, "--mirror")
    assert_clean(SYMMETRIC + "3 3 5\n" + ENTRIES, note="both triangles")
    assert_refused(SYMMETRIC + "3 3 5\n" + ENTRIES.replace("1 2 -0.25", "1 2 7"), "(1, 2)")


def test_every_symmetry_dense_and_sparse():
    rng = np.random.default_rng(0)
    z = rng.integers(1, 9, (4, 4)) + 1j * rng.integers(1, 9, (4, 4))
    for symmetry, a in (("general", z[:3]), ("symmetric", z + z.T), ("hermitian", z + z.conj().T),
                        ("skew-symmetric", z - z.T), ("skew-symmetric", (z - z.T).real)):
        save("A", sp.coo_matrix(a), symmetry=symmetry)
        assert np.array_equal(get("matrix", "A").toarray(), a)
        first = {"general": -9, "skew-symmetric": 1}.get(symmetry, 0)
        values = [a[i, j] for j in range(4) for i in range(len(a)) if i - j >= first]
        write(f"%%MatrixMarket matrix array complex {symmetry}\n{len(a)} 4\n"
              + "".join(f"{v.real} {v.imag}\n" for v in values))
        assert np.array_equal(get("matrix", "A"), a)


def test_files_that_need_a_flag():
    assert_refused(ENTRIES, "--format=triplets")
    assert_clean(ENTRIES, "--format=triplets")
    zero_based = BANNER + "3 3 5\n0 0 4.5\n1 0 -0.25\n0 1 -0.25\n1 1 3\n2 2 0.002\n"
    assert_refused(zero_based, "A:3:", "--zero-based")
    assert_clean(zero_based, "--zero-based")


def test_bare_numbers_that_could_be_misread():
    assert_clean("row col value\n" + ENTRIES, "--format=triplets", note="headings")
    for content, words in (("3 3 5\n" + ENTRIES, "size line"), ("1x" + ENTRIES[1:], "A:1:"),
                           ("nan" + ENTRIES[1:], "A:1:")):
        write(content)
        refused("mmget matrix --format=triplets A", words)
    for content, words in (("1,,4\n2,,5\n", "empty cell"), ('1,1,"1,234.5"\n', "thousands"),
                           ("1 1 3,5\n2 4,25\n", "missing"), ("1 1 35%\n", "35%"),
                           ("%%MatrxMarket matrix coordinate real\n" + ENTRIES, "misspelt")):
        write(content)
        refused("mmget matrix --format=triplets A", words)
    assert_clean("".join('{},{},"{}"\n'.format(*line.replace(".", ",").split())
                         for line in ENTRIES.splitlines()), "--format=triplets", note="decimal")
    write("3 3 9\n" + ENTRIES)
    assert "looks like a size line" in run("mminfo --format=triplets A").said
    write("1 1 1\n2 5 1\n")
    assert get("matrix --format=triplets", "A").shape == (2, 5)


def test_a_triangle_under_a_general_banner_gets_a_note():
    write(BANNER + "3 3 4\n" + ENTRIES.replace("1 2 -0.25\n", ""))
    assert "--mirror" in run("mmconvert A -o s").said
    assert get("matrix", "s").nnz == 4


def test_a_hermitian_banner_over_a_complex_diagonal():
    write("%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 1 2\n2 1 3 4\n")
    assert "not real" in run("mmconvert A -o s").said
    assert np.array_equal(get("matrix", "s").toarray(), [[1 + 2j, 3 - 4j], [3 + 4j, 0]])


def test_the_sample_cases():
    folder = SAMPLES / "cases"
    rows = [line.split("\t") for line in (folder / "EXPECTED.tsv").read_text().splitlines()[1:]]
    causes = {"no-banner": ["--format=triplets"], "zero-based": [":3:", "--zero-based"],
              "halves-disagree": ["(1, 2)"], "too-few": ["5 ", " 6"], "too-many": ["5 ", " 4"],
              "half-a-number": [":3:"], "extra-column": [":3:", "complex"], "nan": [":3:"],
              "huge-claim": ["limit"], "cut-short": ["cut short"]}
    for name, outcome in rows:
        path, words = folder / name, causes.get(name.split(".")[0])
        if outcome.startswith("as -b"):
            assert np.allclose(solve(f"mmsolve {folder}/clean.mtx -b {path}").x.ravel(), [1, 2, 3])
        elif words:
            refused(f"mmsolve {path}", *words, status=(1, 5) if "or 5" in outcome else 1)
            if "with that flag" in outcome:
                assert_clean(path.read_bytes(), words[-1])
        elif name.endswith(".mtx"):
            assert_clean(path.read_bytes(), note="A: " if "note" in outcome else None)
            assert info("A") == info(folder / "clean.mtx"), name


def test_files_that_contradict_themselves():
    assert_refused(CLEAN.replace("3 3 5", "3 3 6"), "5 entries", "6")
    assert_refused(CLEAN.replace("3 3 5", "3 3 4"), "5 entries", "4")
    assert_refused(CLEAN.replace("3 3 0.002", "3 4 0.002"), "A:7:", "column index 4")
    assert_refused(CLEAN.replace("4.5", "4.5 1"), "A:3:", "complex")
    assert_refused(CLEAN.replace("general", "generl"), "A:1:", "generl")
    assert_refused(BANNER.replace("general", "skew-symmetric") + "2 2 1\n1 1 1\n", "diagonal")
    assert_refused(CLEAN.replace("general", "general symmetric"), "A:1:", "symmetric")
    assert_refused(CLEAN.replace("4.5", "(4,5)"), "A:3:", "complex")
    assert_refused(BANNER + "16000000 16000000 1\n1 1 1\n", "limit", status=5)
    assert_refused(SYMMETRIC + "2 3 0\n", "2 x 3")
    assert_refused(BANNER + "2000000000 2000000000 1\n1 1 1\n", "limit", status=5)
    assert_refused(BANNER + "9 9 4000000000000\n1 1 1\n", "limit", status=5)
    assert_refused(BANNER + "9 9 4000000000\n1 1 1\n", "4000000000")


def test_long_lines():
    assert_clean(CLEAN.replace("3 3 5", "%" + "x" * 3000000 + "\n3 3 5"))
    assert_clean(CLEAN.replace("-0.25", " " * 999999 + "-0.25"))


def test_an_error_deep_in_a_file_has_the_right_line():
    lines = [f"{i} {i} 1" if i % 1000 else "% a comment" for i in range(1, 200001)]
    lines[150500] = "7 7 seven"
    assert_refused(BANNER + "200000 200000 199800\n" + "\n".join(lines), "A:150503:")


def test_forms_of_a_right_hand_side():
    write(CLEAN)
    for b in ("4\n5.75\n0.006\n", "b\r\n4\r\n5,75\r\n0,006", "4 5.75 0.006\n",
              "4,0\n5,75\n0,006\n", "(4.0,0.0)\n(5.75,0)\n(0.006, 0)\n",
              "%%MatrixMarket matrix array real general\n1 3\n4\n5.75\n0.006\n",
              "%%MatrixMarket vector array real general\n3\n4\n5.75\n0.006\n",
              "%%MatrixMarket vector coordinate real general\n3 3\n3 0.006\n1 4\n2 5.75\n",
              BANNER + "3 1 3\n1 1 4\n2 1 5.75\n3 1 0.006\n"):
        Path("b").write_text(b)
        assert np.allclose(solve("mmsolve A -b b").x.ravel(), [1, 2, 3]), b
    Path("b").write_text("1,234.5\n2,345.5\n3,456.5\n")
    refused("mmsolve A -b b", "thousands")
    Path("b").write_text("1\n2\n")
    assert "2 x 1" in solve("mmsolve A -b b", 1).said


main()
