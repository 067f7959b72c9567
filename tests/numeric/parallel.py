"""mmsolve-mpi on the ranks of this machine, against mmsolve and SciPy."""

import os
import shutil
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from harness import (KRYLOV, Skip, data, get, grid, load, main, random_vectors, refused,
                     residual, run, save, scrambled, solve, tridiagonal)

# MPI keeps memory to the end.
os.environ["ASAN_OPTIONS"] = os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0"

COVER = "mmscale | mmorder-xpablo --min-block 50 --max-block 120 | mmoverlap-obgp --rounds 3"
RESTRICTED = "schwarz,variant=restricted"


def mpi(ranks, tool="mmsolve-mpi"):
    if not shutil.which(tool):
        raise Skip(f"no {tool}: built without that PETSc")
    return f"mpiexec -n {ranks} {tool}"


def system(a, columns=1, imaginary=False):
    b = random_vectors(a.shape[0], columns, imaginary=imaginary)
    save("A.mtx", a)
    save("b.mtx", b)
    return b


def compare(a, b, arguments, counts=(3,), tool="mmsolve-mpi"):
    """Any number of ranks does as mmsolve does, and solves the system."""
    serial = solve(f"mmsolve {arguments}")
    for ranks in counts:
        done = solve(f"{mpi(ranks, tool)} {arguments}")
        assert abs(done.iterations - serial.iterations) <= 1, (ranks, done.said, serial.said)
        assert done.x.dtype == serial.x.dtype and residual(a, done.x, b) <= 1e-8
        assert np.isclose(done.report["relative_residual"], residual(a, done.x, b), 1e-2, 1e-13)
        for key in "krylov", "preconditioner", "fill", "perturbed_blocks", "replaced_blocks":
            assert done.report[key] == serial.report[key], key
        assert set(serial.report) < set(done.report) and done.report["ranks"] == ranks
    return done


def test_a_cover_takes_the_steps_of_mmsolve():
    a = scrambled(grid(40, wind=0.4), 1)
    b = system(a)
    run(f"<A.mtx {COVER} -o text.mtx; mmconvert -B text.mtx -o binary.mmk")
    for name in "text.mtx", "binary.mmk":
        compare(a, b, f"{name} -b b.mtx -p {RESTRICTED}", (1, 2, 4))
    assert solve(f"{mpi(2)} binary.mmk").report["preconditioner"] == f"{RESTRICTED},local=direct"


def test_real_matrices_take_the_steps_of_mmsolve():
    for name in "garon1", "raefsky2", "cavity16":
        path = data("matrices", f"{name}.mtx.gz")
        a = load(path).tocsr()
        run(f"mmscale -B {path} | mmorder-xpablo | mmoverlap-obgp -o A.mmk")
        compare(a, a @ np.ones(a.shape[0]), f"A.mmk -p {RESTRICTED}", (1, 2, 4))


def test_local_methods_on_blocks_that_are_not_contiguous():
    a = grid(30, wind=0.3)
    b = system(a)
    i, j = np.divmod(np.arange(900), 30)
    np.savetxt("blocks.txt", 1 + (j // 6 * 2 + i // 15) * 7 % 10, fmt="%d")
    run("mmput blocks blocks.txt A.mtx | mmoverlap-obgp --rounds 2 -o C.mtx")
    for local in ("ilu", "ilut,local.drop=0.1", "gmslr,local.levels=2", "amg", "auto",
                  "block-gs,local.scale=product"):
        compare(a, b, f"C.mtx -b b.mtx -p {RESTRICTED},local={local}")
    compare(a, b, "C.mtx -b b.mtx -p block-jacobi,local=ilu -j 2")


def test_each_krylov_method():
    a = grid(24)
    b = system(a)
    run("mmscale --method symmetric A.mtx | mmorder-metis --parts 6 | mmoverlap-obgp -o C.mtx")
    for method in KRYLOV:
        spec = "schwarz,variant=additive" if method in ("cg", "minres") else RESTRICTED
        compare(a, b, f"C.mtx -b b.mtx -p {spec} --krylov {method}")
    for spec in "none", "jacobi", "block-jacobi":
        assert compare(a, b, f"C.mtx -b b.mtx -p {spec}").report["krylov"] == "cg"
    compare(a, b, f"C.mtx -b b.mtx -p {RESTRICTED} --restart 3")
    assert "additive" in solve(f"{mpi(2)} C.mtx --krylov cg").report["preconditioner"]


def test_each_stopping_test():
    a = scrambled(grid(24, wind=0.2), 2)
    system(a)
    run(f"<A.mtx {COVER} -o C.mtx")
    for options in ("scaled", "backward", "preconditioned", "scaled --krylov bicgstab",
                    "backward --krylov richardson"):
        arguments = f"C.mtx -b b.mtx -p {RESTRICTED} --tol 1e-6 --stop {options}"
        serial, done = solve(f"mmsolve {arguments}"), solve(f"{mpi(3)} {arguments}")
        assert abs(done.iterations - serial.iterations) <= 2, (done.said, serial.said)
        if done.iterations == serial.iterations and "bicgstab" not in options:
            for key in "relative_residual", "scaled_residual", "backward_error":
                assert np.isclose(done.report[key], serial.report[key], 1e-2, 0), (options, key)


def test_right_hand_sides_and_starts():
    a = scrambled(grid(20, wind=0.2), 3)
    b = system(a, 3)
    run(f"<A.mtx {COVER} -o C.mtx; mmput rhs b.mtx C.mtx | mmprecond -B -o stored.mmk")
    done = solve(f"{mpi(3)} stored.mmk --history h.tsv")
    assert residual(a, done.x, b) <= 1e-8 and "not used" in done.said
    assert set(np.loadtxt("h.tsv")[:, 2]) == {1, 2, 3}
    Path("x.mtx").write_bytes(done.stdout)
    assert solve(f"<b.mtx {mpi(2)} C.mtx -b - --x0 x.mtx").iterations == 0
    save("zero.mtx", np.zeros(400))
    assert not solve(f"{mpi(2)} C.mtx -b zero.mtx").x.any()
    assert solve(f"{mpi(2)} C.mtx").report["forward_error"] < 1e-3


def test_no_blocks():
    order = np.random.default_rng(4).permutation(1600)
    natural = grid(40, wind=0.2)
    steps = []
    for a in natural, natural[order][:, order]:
        b = system(a)
        done = solve(f"{mpi(4)} A.mtx -b b.mtx -p schwarz,local=direct")
        assert residual(a, done.x, b) <= 1e-8 and done.report["blocks"] == 4
        steps.append(done.iterations)
    assert steps[1] <= steps[0] + 3
    wider = solve(f"{mpi(4)} A.mtx -b b.mtx -p schwarz,local=direct -pc_asm_overlap 3")
    assert wider.iterations < steps[1]
    assert residual(a, solve(f"{mpi(3)} A.mtx -b b.mtx").x, b) <= 1e-8
    save("A.mtx", grid(60))
    assert "levels of overlap: 4, which add 13%" in solve(f"{mpi(2)} A.mtx -p schwarz -v").said


def test_blocks_grow_by_one_level():
    a = grid(30, wind=0.3)
    system(a)
    run("mmorder-metis --parts 7 A.mtx -o B.mtx")
    serial = solve(f"mmoverlap-obgp --rounds 1 --alpha inf B.mtx | mmsolve -p {RESTRICTED}")
    assert solve(f"{mpi(3)} B.mtx").iterations == serial.iterations


def test_more_ranks_than_blocks_or_rows():
    for n in 1, 3:
        b = system(tridiagonal(n))
        run("mmscale -B A.mtx | mmorder-xpablo | mmoverlap-obgp -o C.mmk")
        for arguments in "A.mtx", "C.mmk", "A.mtx -p none --krylov minres", "C.mmk -sub_pc_type lu":
            done = solve(f"{mpi(5)} {arguments} -b b.mtx")
            assert residual(tridiagonal(n), done.x, b) <= 1e-8
    b = system(grid(12))
    run("mmorder-metis --parts 2 A.mtx | mmoverlap-obgp -o C.mtx")
    compare(grid(12), b, f"C.mtx -b b.mtx -p {RESTRICTED}", (5,))


def test_options_of_petsc():
    a = grid(40)
    b = system(a)
    run("mmscale --method symmetric A.mtx | mmorder-metis --parts 40 | mmoverlap-obgp -o C.mtx")

    def steps(options, krylov="gmres"):
        done = solve(f"{mpi(2)} C.mtx -b b.mtx {options}")
        assert residual(a, done.x, b) <= 1e-8 and done.report["krylov"] == krylov
        assert "warning" not in done.said, done.said
        return done.iterations

    one_level = steps("")
    assert steps("-sub_pc_type lu") == one_level
    assert steps("-pc_asm_type basic", "cg") == steps("-p schwarz,variant=additive", "cg")
    assert steps("-pc_type gamg -ksp_type cg", "cg") < one_level / 2
    assert steps("-pc_type composite -pc_composite_type multiplicative "
                 "-pc_composite_pcs gamg,asm") < one_level / 2
    assert steps("-ksp_type preonly -pc_type redundant", "preonly") == 1
    assert steps("-ksp_type tfqmr", "tfqmr") < one_level
    done = solve(f"{mpi(2)} -ksp_rtol 1e-3 -ksp_monitr -ksp_view -ksp_monitor C.mtx")
    assert done.report["tolerance"] == 1e-3 and done.x.shape == (1600, 1)
    assert all(words in done.said for words in ("no use for -ksp_monitr", "KSP Residual", "asm"))
    assert b"history mmsolve-mpi -ksp_rtol 1e-3" in done.stdout


GAMG = "-pc_type gamg --krylov cg -v"


def beam(arguments):
    """A, b and the nodes. The stream is in beam.mmk, and the bare system in A.mtx and b.mtx."""
    run(f"mmgen elasticity {arguments} -B -o beam.mmk")
    a, b, nodes = (get(name, "beam.mmk") for name in ("matrix", "rhs", "coordinates"))
    for name, array in ("A.mtx", a), ("b.mtx", b), ("nodes.mtx", nodes):
        save(name, array)
    return a.tocsr(), b, nodes


def solved(a, b, command, *words):
    done = solve(command)
    assert residual(a, done.x, b) <= 1e-8 and all(word in done.said for word in words), done.said
    return done


def test_gamg_gets_the_rigid_body_modes():
    for dim, size, modes in (2, 12, 3), (3, 4, 6):
        a, b, nodes = beam(f"-d {dim} -n {size} --length 8")
        bare = f"{mpi(3)} A.mtx -b b.mtx {GAMG}"
        plain = solved(a, b, bare, f"block size of {dim}, and {dim} near-null")
        np.savetxt("far.txt", nodes.T + 1e6)
        best = solved(a, b, f"{bare} --coordinates far.txt", f"{modes} near-null").iterations
        assert best < 0.6 * plain.iterations

    # The same space in another basis, and with one vector too many.
    moves = [np.tile(axis, (len(nodes), 1)) for axis in np.eye(3)]
    rigid = np.array([u.ravel() for u in moves + [np.cross(u, nodes) for u in moves]]).T
    save("modes.mtx", rigid @ random_vectors(6, 7))
    given = solved(a, b, f"{bare} --near-null modes.mtx", "6 near-null vectors: as given")
    assert abs(given.iterations - best) <= 2


def test_the_modes_follow_permutations_and_scalings():
    a, b, nodes = beam("-d 3 -n 4 --length 8")
    best = solved(a, b, f"{mpi(2)} beam.mmk {GAMG}", "rigid-body").iterations
    rng = np.random.default_rng(0)
    np.savetxt("p", rng.permutation(len(b)) + 1, fmt="%d")
    np.savetxt("s", 2.0 ** rng.integers(-3, 4, len(b)))
    steps = "mmput perm p | mmput row-scale s | mmput col-scale s | mmorder-metis --parts 5"
    run(f"<beam.mmk {steps} -o S.mmk; <A.mtx {steps} -o bare.mtx")
    plain = solved(a, b, f"{mpi(2)} bare.mtx -b b.mtx {GAMG}", "block size of 3, and 3")
    for ranks in 1, 3:
        done = solved(a, b, f"{mpi(ranks)} S.mmk {GAMG}", "block size of 3, and 6")
        assert done.iterations < 0.6 * plain.iterations

    apart = np.arange(len(b)).reshape(-1, 3).T.ravel()
    a, b = a[apart][:, apart], b[apart]
    save("A.mtx", a)
    save("b.mtx", b)
    done = solved(a, b, f"{mpi(2)} A.mtx -b b.mtx {GAMG} --coordinates nodes.mtx", "one component")
    assert done.iterations <= 1.5 * best


def test_a_shell_has_six_unknowns_a_node():
    # Each spring resists the motion of its far end against the rigid motion of its near one.
    nodes = np.random.default_rng(1).random((400, 3)) + np.arange(400)[:, None] * [0.1, 0, 0]
    ends = [(i, j) for i in range(400) for j in range(i + 1, min(i + 4, 400))]
    strain = sp.lil_matrix((6 * len(ends), 2400))
    for k, (i, j) in enumerate(ends):
        carry = np.eye(6)
        carry[:3, 3:] = np.cross(np.eye(3), nodes[j] - nodes[i]).T
        strain[6 * k:6 * k + 6, 6 * i:6 * i + 6] = -carry
        strain[6 * k:6 * k + 6, 6 * j:6 * j + 6] = np.eye(6)
    stiffness = sp.kron(sp.eye(len(ends)), np.eye(6) + 0.2)  # it couples the axes, as a shell does
    a = (strain.T @ stiffness @ strain).tocsr()[6:, 6:]
    b = system(a)
    save("nodes.mtx", nodes[1:])
    command = f"{mpi(2)} A.mtx -b b.mtx {GAMG}"
    assert solved(a, b, f"{command} --coordinates nodes.mtx", "6, and 6").iterations < 30
    assert "399 nodes of 6" in solve(f"{command} --max-iter 1", 3).said


def test_fields_in_a_row_are_not_taken_for_nodes():
    # Like a plate: two rotations a node, and then all the deflections.
    ring = sp.eye(15, k=1) + sp.eye(15, k=-14)
    slope = sp.vstack([sp.kron(sp.eye(15), ring - ring.T), sp.kron(ring - ring.T, sp.eye(15))])
    slope = slope.tocsr()[np.arange(450).reshape(2, -1).T.ravel()]
    a = sp.bmat([[4 * sp.eye(450), slope], [slope.T, grid(15) + 4 * sp.eye(225)]]).tocsr()
    b = system(a)
    assert "nodes" not in solved(a, b, f"{mpi(2)} A.mtx -b b.mtx {GAMG}").said


def test_nodes_leave_out_the_constraints():
    k, f, nodes = beam("-d 2 -n 12 --length 4")
    ties = sp.eye(5, len(f), k=len(f) - 5) - sp.eye(5, len(f), k=len(f) - 41)
    a, b = sp.bmat([[None, ties], [ties.T, k]]).tocsr(), np.r_[np.zeros((5, 1)), f]
    save("A.mtx", a)
    save("b.mtx", b)
    solved(a, b, f"{mpi(2)} A.mtx -b b.mtx --coordinates nodes.mtx -v -pc_type fieldsplit "
           "-pc_fieldsplit_detect_saddle_point -pc_fieldsplit_type schur --krylov fgmres "
           "-fieldsplit_0_pc_type gamg -fieldsplit_0_ksp_type preonly -fieldsplit_1_pc_type none",
           "block size of 2, and 3")


def test_geometry_that_does_not_fit():
    a, b, nodes = beam("-n 4")
    fails_cleanly(f"{mpi(2)} beam.mmk --coordinates b.mtx", 1, "b.mtx", "2 or 3 columns")
    fails_cleanly(f"{mpi(2)} beam.mmk --near-null nodes.mtx", 1, "columns of 40")
    save("few.mtx", nodes[1:])
    solved(a, b, f"{mpi(2)} beam.mmk {GAMG} --coordinates few.mtx", "not used: 19 nodes")
    run("mmput rhs b.mtx A.mtx | sed 's/ rhs/ coordinates/' > old.mtx")
    solved(a, b, f"{mpi(2)} old.mtx -b b.mtx {GAMG}", "passed over")
    b = system(grid(12))
    assert "nodes" not in solved(grid(12), b, f"{mpi(2)} A.mtx -b b.mtx {GAMG}").said


def test_a_complex_petsc():
    tool = "mmsolve-mpi-complex"
    a = scrambled(grid(20, wind=0.3) + 0.5j * sp.eye(400), 5)
    for a, imaginary in (a, True), (a.real, True), (a.real, False):
        b = system(a, imaginary=imaginary)
        run(f"<A.mtx {COVER} -o C.mtx")
        compare(a, b, f"C.mtx -b b.mtx -p {RESTRICTED}", tool=tool)
    a = grid(20, wind=0.1j) + sp.eye(400)
    b = system(a, imaginary=True)
    assert compare(a, b, "A.mtx -b b.mtx -p jacobi", tool=tool).report["krylov"] == "cg"


def test_a_real_petsc_refuses_complex_numbers():
    system(grid(5, wind=0.1j), imaginary=True)
    if run(f"{mpi(2)} A.mtx", (0, 1)).returncode == 0:
        raise Skip("built with a complex PETSc")
    save("real.mtx", grid(5))
    run("mmput rhs b.mtx real.mtx -o attached.mtx")
    for arguments in "A.mtx", "real.mtx -b b.mtx", "attached.mtx":
        refused(f"{mpi(2)} {arguments}", "complex PETSc")


def test_files_however_they_were_saved():
    a = grid(9)
    b = system(a)
    save("half.mtx", a, symmetry="symmetric")
    save("dense.mtx", a.toarray())
    clean = Path("A.mtx").read_text()
    Path("dos.mtx").write_bytes(clean.replace("\n", "\r\n").encode("utf-8-sig"))
    Path("wide.mtx").write_bytes(clean.encode("utf-16"))
    Path("both.mtx").write_text(clean.replace("general", "symmetric"))
    run("gzip -k A.mtx; mmconvert -B A.mtx -o A.mmk; grep -v % A.mtx | tail -n +2 >bare.txt")
    expected = solve(f"{mpi(3)} A.mtx -b b.mtx").x
    assert residual(a, expected, b) <= 1e-8
    for name in ("half.mtx", "dense.mtx", "dos.mtx", "wide.mtx", "both.mtx", "A.mtx.gz", "A.mmk",
                 "--format triplets bare.txt"):
        assert np.allclose(solve(f"{mpi(3)} {name} -b b.mtx").x, expected, 1e-7), name
    assert residual(a, solve(f"<A.mtx {mpi(1)} -b b.mtx").x, b) <= 1e-8
    refused(f"<A.mtx {mpi(2)}", "mmconvert", status=(1, 2))


def fails_cleanly(command, status, *words):
    """One message, and the old output untouched."""
    Path("x.mtx").write_text("old")
    before = set(os.listdir())
    refused(f"{command} -o x.mtx", *words, status=status)
    assert Path("x.mtx").read_text() == "old" and set(os.listdir()) == before


def test_bad_input_on_one_rank():
    system(grid(150))
    lines = Path("A.mtx").read_text().splitlines(keepends=True)
    Path("short.mtx").write_text("".join(lines[:-1]))
    lines[-5] = "7 7 seven\n"
    Path("word.mtx").write_text("".join(lines))
    binary = bytearray(run("mmconvert -B A.mtx").stdout)
    Path("cut.mmk").write_bytes(binary[:-9])
    binary[-100] ^= 1
    Path("flipped.mmk").write_bytes(binary)
    save("wide.mtx", sp.eye(3, 4))
    for name in "short.mtx", "word.mtx", "cut.mmk", "flipped.mmk", "wide.mtx", "absent.mtx":
        said = run(f"mmsolve {name}", 1).said
        fails_cleanly(f"{mpi(4)} {name}", 1, said.removeprefix("mmsolve"))
    fails_cleanly(f"{mpi(4)} A.mtx -b wide.mtx", 1, "22500")
    refused(f"{mpi(4)} A.mtx -o absent/x.mtx", "cannot write")
    refused(f"{mpi(4)} A.mtx -q -o /dev/full", "No space")
    assert "seven" in solve(f"{mpi(2)} word.mtx", 1).report["message"]


def test_bad_usage():
    system(grid(8, wind=0.2))
    for arguments, words in (("-p ilut", "schwarz,local=ilut"), ("-p block-gs", "sweep"),
                             ("-p schwarz,coarse=aggregation", "coarse"), ("--tole 1", "--tol"),
                             ("-p schwarz,local=ilu,scale=product", "mmscale"),
                             ("--krylov cg", "symmetric"), ("-pc_type nonesuch", "nonesuch"),
                             ("--tol 1e-3 -ksp_rtol 1e-4", "one of them")):
        fails_cleanly(f"{mpi(3)} A.mtx {arguments}", 2, words)
    assert run(f"{mpi(3)} --help").stdout.count(b"usage:") == 1
    assert run(f"{mpi(3)} --version").stdout.count(b"\n") == 1


def test_numerical_failures():
    a = tridiagonal(200).tolil()
    a[189, 189] = -1
    save("negative.mtx", a)
    fails_cleanly(f"{mpi(4)} negative.mtx --krylov cg", 4, "row 190")
    a[:, 149] = 0
    save("empty.mtx", a)
    fails_cleanly(f"{mpi(4)} empty.mtx", 4, "column 150")
    a = tridiagonal(200).tolil()
    a[150, 149] = a[150, 151] = a[149, 150] = a[151, 150] = 0
    a[150, 3] = a[3, 150] = 1
    a[150, 150] = 0
    save("pivot.mtx", a)
    fails_cleanly(f"{mpi(4)} pivot.mtx -pc_type bjacobi -sub_pc_type lu", 4, "PETSc")
    b = system(grid(30))
    done = solve(f"{mpi(4)} A.mtx -b b.mtx --max-iter 3", 3)
    assert done.said.count("\n") == 1 and b"unconverged" in done.stdout and done.iterations == 3
    assert np.isclose(done.report["relative_residual"], residual(grid(30), done.x, b))
    assert solve(f"{mpi(2)} A.mtx -b b.mtx --tol 1e-18", 3).report["reason"] == "precision"
    save("shift.mtx", sp.eye(60, k=1) + sp.eye(60, k=-59))
    save("e.mtx", np.eye(60)[0])
    done = solve(f"{mpi(2)} shift.mtx -b e.mtx -p none --restart 5", 3)
    assert done.report["reason"] == "stalled" and done.iterations == 10


def test_the_errors_are_estimated_as_on_one_process():
    a = grid(30, 0.3)
    system(a)
    options = "A.mtx -b b.mtx -p jacobi --krylov gmres --tol 1e-3"
    serial, done = solve(f"mmsolve {options}"), solve(f"{mpi(3)} {options}")
    for key in "componentwise_error", "error_estimate":
        assert np.isclose(done.report[key], serial.report[key], 1e-3), key
    assert done.said.count("x may be inaccurate") == 1

    stiff = sp.diags(np.where(np.arange(900) < 30, 1, 2e11))
    save("A.mtx", stiff @ a)
    save("b.mtx", np.arange(900) < 30)
    assert solve(f"{mpi(2)} A.mtx -b b.mtx").report["reason"] == "rounding"


def test_singular_blocks_are_reported():
    a = sp.block_diag([tridiagonal(4), [[1, 1, 0, 0], [1, 1, 1, 0], [0, 1, 1, 1], [0, 0, 1, 1]]])
    b = system(a)
    run("printf '%s\\n' 1 1 2 2 3 3 4 4 | mmput blocks - A.mtx -o B.mtx")
    done = compare(a, b, "B.mtx -b b.mtx -p block-jacobi --krylov gmres", (2, 4))
    assert done.report["perturbed_blocks"] == [3, 4] and "blocks 3, 4" in done.said


def test_edge_cases():
    a = sp.csr_matrix([[1.0, 1, 0, 0], [1, 1, 1, 0], [0, 1, 1, 1], [0, 0, 1, 1]])
    b = system(a)
    assert residual(a, solve(f"{mpi(2)} A.mtx -b b.mtx").x, b) <= 1e-8
    for factor in 1e170, 1e-170:
        save("T.mtx", factor * tridiagonal(50))
        assert solve(f"{mpi(2)} T.mtx -p none --krylov gmres").iterations == 25
    save("anti.mtx", sp.csr_matrix([[0.0, 2], [3, 0]]))
    fails_cleanly(f"{mpi(2)} anti.mtx -p jacobi", 4, "row 1", "mmscale")
    save("indefinite.mtx", sp.diags([1.0, -2.0]))
    fails_cleanly(f"{mpi(2)} indefinite.mtx -p jacobi --krylov minres", 4, "the preconditioner")


def test_one_rank_out_of_memory():
    if "exitcode" in os.environ["ASAN_OPTIONS"]:
        raise Skip("a sanitizer needs all the address space")
    run("mmgen poisson -n 60 --dim 3 -B -o A.mmk")
    arguments = "A.mmk -p none --krylov gmres --restart 900 -ksp_gmres_preallocate"
    starved = f"sh -c 'ulimit -d 500000; exec \"$@\"' sh mmsolve-mpi {arguments}"
    fails_cleanly(f"{mpi(2)} {arguments} -o x.mtx : -n 1 {starved}", 5, "out of memory")


if __name__ == "__main__":
    main()
