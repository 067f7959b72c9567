"""Harwell-Boeing, bundles, compressions, formats that are only named, and stored streams."""

import bz2
import csv
import gzip
import io
import lzma
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

from harness import (SAMPLES, data, get, grid, info, main, needs, random_vectors, refused, residual,
                     run, save, solve)

HARWELL = SAMPLES / "harwell"
BUNDLE = SAMPLES / "cases" / "bundle.tar.gz"
CLEAN = (SAMPLES / "cases" / "clean.mtx").read_bytes()
ARRAY = b"%%MatrixMarket matrix array real general\n3 1\n"


def edited(name, old, new):
    content = (HARWELL / name).read_text()
    assert old in content
    Path("A").write_text(content.replace(old, new, 1))
    return "mminfo A"


def tar(members, mode="w:gz"):
    with tarfile.open("bundle", mode) as archive:
        for name, content in members:
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return "bundle"


def test_other_readers_test_files():
    with data("formats", "EXPECTED.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert rows
    for row in rows:
        found = info(f"< {data('formats', row['file'])}")
        assert all(found[key] == int(row[key]) for key in ("rows", "columns", "nonzeros")), row
        assert np.isclose(found["frobenius_norm"], float(row["frobenius_norm"]), 1e-10, 0), row


def test_fortran_fields_scale_factors_and_vectors():
    a = [[4.5, -0.25, 0, 0], [-0.5, 3, 0, 1], [0, 0, 0.002, 0], [1e-120, 0, 0, -7]]
    content = (HARWELL / "vectors.rua").read_text()
    for saved in (content.encode(), content.replace("\n", "\r\n").encode("utf-16"),
                  content.rstrip().encode(), gzip.compress(content.encode())):
        Path("A").write_bytes(saved)
        assert np.array_equal(get("matrix", "A").toarray(), a)
        assert list(get("rhs", "A").ravel()) == [4, 9.5, 0.006, -28]
        assert list(get("solution", "A").ravel()) == [1, 2, 3, 4]
    assert solve("mmscale A | mmsolve").report["forward_error"] < 1e-14


def test_harwell_boeing_types():
    for name, a in (("hermitian.rb", [[2, 1 + 1j], [1 - 1j, 3]]),
                    ("pattern.psa", [[1, 0, 1], [0, 1, 0], [1, 0, 1]]),
                    ("sparse-rhs.rza", [[0, -3], [3, 0]])):
        assert np.array_equal(get("matrix", HARWELL / name).toarray(), a)
    assert np.array_equal(get("rhs", HARWELL / "sparse-rhs.rza"), [[0, -6], [3, 0]])


def test_scipys_harwell_boeing_whose_widths_are_off():
    a = sp.random(40, 30, 0.2, random_state=1, data_rvs=np.random.default_rng(1).standard_normal)
    a.data[::7] *= 1e-200
    scipy.io.hb_write("A", a.tocsc())
    assert np.allclose(get("matrix", "A").toarray(), a.toarray(), 1e-15, 0)


def test_harwell_boeing_that_cannot_be_read():
    refused(edited("pattern.psa", "PSA", "PSE"), "A:3:", "elemental")
    refused(edited("vectors.rua", "(8I1)", "(8A1)"), "A:4:", "format of the indices")
    refused(edited("vectors.rua", "14679", "16479"), "A:6:", "column pointers")
    refused(edited("vectors.rua", "14679", "14678"), "A:6:", "column pointers")
    refused(edited("vectors.rua", "12412324", "12512324"), "A:7:", "row indices", "1 to 4")
    refused(edited("vectors.rua", "4.5000D", "4.5O00D"), "A:8:", "columns 1 to 11")
    refused(edited("vectors.rua", "    0.02000", "-2.0000E+100"), "A:9:", "run on")
    refused(edited("sparse-rhs.rza", "  0.30000000E+01\n", "3\n"), "A:8:", "implied")
    refused(edited("hermitian.rb", "cha", "rsa"), "A:7:", "run on")
    refused(f"cat {HARWELL}/pattern.psa {HARWELL}/pattern.psa | mminfo -q", "more data")
    Path("A").write_text(f"{'title':<72}key\nrhsrd case     r{3:14}{1:14}{3:14}\n(3E20.12)\n")
    refused("mminfo A", "supplementary", "right-hand sides")
    content = (HARWELL / "vectors.rua").read_bytes()
    for size in range(content.index(b"FGX") + 4, len(content) - 1, 3):
        assert not run("mminfo", 1, stdin=content[:size]).stdout


def test_compressions_by_content_and_on_pipes():
    needs("libarchive", f"mminfo {BUNDLE}")
    # One raw block in a frame: Python has no zstd of its own.
    zstd = b"\x28\xb5\x2f\xfd\x20" + bytes([len(CLEAN)])
    zstd += (8 * len(CLEAN) + 1).to_bytes(3, "little")
    expected = run("mmconvert", stdin=CLEAN).stdout
    for packed in (lzma.compress(CLEAN), bz2.compress(CLEAN), zstd + CLEAN,
                   bz2.compress(CLEAN[:50]) + bz2.compress(CLEAN[50:]),
                   gzip.compress(lzma.compress(CLEAN))):
        assert run("mmconvert", stdin=packed).stdout == expected
        assert "cut short" in run("mmconvert", 1, stdin=packed[:-5]).said
    save("A", grid(150, 0.3))
    packed = lzma.compress(Path("A").read_bytes(), preset=0)
    assert run("mmconvert", stdin=packed).stdout == run("mmconvert A").stdout


def test_bundles():
    needs("libarchive", f"mminfo {BUNDLE}")
    assert np.allclose(solve(f"mmsolve < {BUNDLE}").x.ravel(), [1, 2, 3])
    assert np.allclose(solve(f"mmsolve {BUNDLE} -b {BUNDLE}").x.ravel(), [1, 2, 3])
    members = [("t_b/README.txt", b"words"), ("t_b/t_b_coord.mtx", ARRAY + b"7\nnan\n9\n"),
               ("t_b/._t_b.mtx", b"\0\5"), ("t_b/t_b_x.mtx", ARRAY + b"1\n2\n3\n"),
               ("t_b/t_b.mtx", CLEAN), ("t_b/t_b_b.mtx", ARRAY + b"4\n5.75\n0.006\n")]
    for order, mode in ((members, "w:gz"), (members[::-1], "w:xz"), (members, "w")):
        assert solve(f"mmsolve {tar(order, mode)}").report["forward_error"] < 1e-14
    with zipfile.ZipFile("zipped", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("A.rua.gz", gzip.compress((HARWELL / "vectors.rua").read_bytes()))
    assert info("zipped")["rows"] == 4
    assert sorted(path.name for path in Path().iterdir()) == ["bundle", "report.json", "zipped"]


def test_bundles_that_cannot_be_read():
    needs("libarchive", f"mminfo {BUNDLE}")
    refused(f"mminfo {tar([('a.mtx', CLEAN), ('c.mtx', CLEAN)])}", "several", "a and c")
    refused(f"mminfo {tar([('notes.txt', b'words')])}", "no matrix")
    refused(f"mminfo {tar([('a/a.mtx', CLEAN.replace(b'4.5', b'x'))])}", "bundle(a/a.mtx):3:")
    refused(f"mminfo {tar([('a.mtx', BUNDLE.read_bytes())])}", "inside an archive")
    refused(f"mminfo {tar([('a/a.txt', CLEAN), ('a/a_b.mtx', CLEAN)])}", "no matrix")
    refused(f"head -c -4 {BUNDLE} | mminfo", "cut short")
    short = ("a_b.mtx", ARRAY.replace(b"3 1", b"2 1") + b"1\n2\n")
    assert "left out a_b" in run(f"mminfo {tar([('a.mtx', CLEAN), short])}").said


def test_other_formats_are_named_with_a_way_out():
    a = grid(3, 0.3)
    scipy.io.savemat("A.mat", {"A": a})
    sp.save_npz("A.npz", a)
    np.save("A.npy", a.toarray())
    np.array([1211216, 1, 1, 1, 1, 0, 0, 0], ">i4").tofile("petsc")
    refused("mminfo < petsc", "PETSc", "ascii_matrixmarket")
    for name, kind in (("A.mat", "MATLAB"), ("A.npz", ".npz"), ("A.npy", ".npy")):
        said = run(f"mminfo < {name}", 1).said
        assert kind in said
        exec(said.split('python3 -c "')[1].rstrip('"\n'), {})
        assert np.allclose(sp.coo_matrix(get("matrix", "A.mtx")).toarray(), a.toarray())
        Path("A.mtx").unlink()


def test_mmconvert_loses_nothing():
    text = run(f"mmprecond {HARWELL}/vectors.rua").stdout
    assert run("mmconvert -B | mmconvert --text", stdin=text).stdout == text


def test_streams_of_format_version_1_open_whole():
    paths = sorted((SAMPLES / "version-1").glob("*.mtx"))
    assert len(paths) >= 4
    for path in paths:
        binary = path.with_suffix(".mmk")
        a = sp.csr_matrix(get("original", binary))
        names = run(f"mmget --list {path}").stdout
        assert names.count(b"\n") == path.read_bytes().count(b"%%mmkit attachment ")
        assert names == run(f"mmget --list {binary}").stdout
        assert run(f"mmconvert --text {binary}").stdout == run(f"mmconvert {path}").stdout
        assert np.allclose(get("matrix", binary).toarray(), scipy.io.mmread(str(path)).toarray())
        # The name ends in the most steps that the stored preconditioner may take.
        b = random_vectors(a.shape[0])
        save("b", b)
        for stream in (path, binary):
            done = solve(f"mmsolve {stream} -b b --krylov fgmres")
            assert residual(a, done.x, b) <= 1e-8
            assert done.iterations <= int(path.stem.split("-")[-1]), stream


main()
