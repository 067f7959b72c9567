"""The automatic choice of mmsolve-mpi. Every x is judged against SciPy's."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from harness import Skip, grid, main, random_vectors, residual, run, save, solve, tridiagonal
from parallel import beam, mpi, system

MULTIGRID = ("hypre", "gamg")


def needs_mumps():
    save("probe.mtx", tridiagonal(4))
    if run(f"{mpi(1)} probe.mtx -pc_type lu -pc_factor_mat_solver_type mumps", (0, 2)).returncode:
        raise Skip("this PETSc has no MUMPS")


def methods(done):
    return [a["preconditioner"].removeprefix("petsc:").split(",")[0]
            for a in done.report["attempts"]]


def auto(a, options="", ranks=2, b=None, tool="mmsolve-mpi", error=1e-5):
    b = random_vectors(a.shape[0]) if b is None else b
    save("A.mtx", a)
    save("b.mtx", b)
    done = solve(f"{mpi(ranks, tool)} A.mtx -b b.mtx -v {options}")
    truth = spsolve(a.tocsc(), b).reshape(done.x.shape)
    assert residual(a, done.x, b) <= 1e-8 and "warning" not in done.said, done.said
    assert np.linalg.norm(done.x - truth) <= error * np.linalg.norm(truth), done.said
    assert done.said.count("auto: trying") == len(methods(done))
    return done


def helmholtz(side):
    return grid(side) - 1.03 * sp.eye(side * side)


def stokes(side):
    """A staggered grid, less one pressure. The pressures come first."""
    difference = sp.eye(side - 1, side, k=1) - sp.eye(side - 1, side)
    gradient = sp.vstack([sp.kron(sp.eye(side), difference), sp.kron(difference, sp.eye(side))])
    lines = tridiagonal(side - 1), tridiagonal(side)
    viscous = sp.block_diag([sp.kronsum(*lines), sp.kronsum(*lines[::-1])])
    return viscous, gradient.tocsr()[:, 1:]


def saddle(block, gradient):
    return sp.bmat([[None, gradient.T], [gradient, block]]).tocsr()


def test_diffusion_gets_multigrid():
    for ranks in 1, 3:
        done = auto(grid(50), ranks=ranks)
        assert methods(done)[0] in MULTIGRID and done.report["krylov"] == "cg"
        assert done.iterations < 30 and done.report["matrix"].startswith("symmetric; 0 zero")
    assert methods(auto(-grid(50), "-p auto"))[0] in MULTIGRID

    inner = sp.diags(1.0 * (np.arange(2500) >= 50))
    done = auto(inner @ grid(50) + sp.eye(2500) - inner)
    assert methods(done)[0] in MULTIGRID and done.iterations < 30


def test_elasticity_gets_gamg():
    a, b, _ = beam("-d 3 -n 4 --length 4")
    done = auto(a, "--coordinates nodes.mtx", b=b)
    assert methods(done) == ["gamg"] and "rigid-body" in done.said and done.iterations < 30
    assert "3 unknowns a node" in auto(a, b=b).report["matrix"]


def test_convection_gets_schwarz():
    assert methods(auto(grid(40, wind=0.9))) == ["schwarz"]


def test_dominance_and_hubs_get_jacobi():
    assert methods(auto(grid(40) + sp.eye(1600))) == ["jacobi"]
    rng, ends = np.random.default_rng(0), [0, 1]
    for node in range(2, 3000):
        for other in rng.integers(len(ends), size=rng.geometric(0.25)):
            ends += node, ends[other]
    links = sp.coo_matrix((np.ones(len(ends) // 2), (ends[::2], ends[1::2])), (3000, 3000))
    links += links.T
    done = auto(sp.diags(links.sum(axis=1).A1 + 0.01) - links)
    assert methods(done) == ["jacobi"] and "partitioning" not in done.said


def test_saddle_points_are_split():
    viscous, gradient = stokes(16)
    assert methods(auto(saddle(viscous, gradient), ranks=3))[0] == "fieldsplit"
    weights = sp.diags(-10 ** np.random.default_rng(0).uniform(-2, 2, viscous.shape[0]))
    done = auto(saddle(weights, gradient))
    assert methods(done) == ["fieldsplit"] and done.iterations < 50


def test_a_losing_method_makes_way_for_mumps():
    needs_mumps()
    done = auto(helmholtz(60), "--history h.tsv")
    first, last = done.report["attempts"][0], done.report["attempts"][-1]
    assert first["reason"] == "abandoned" and first["iterations"] < 100
    assert methods(done)[-1] == "mumps" and last["iterations"] <= 3 and done.report["fill"] > 1
    assert sum(a["iterations"] for a in done.report["attempts"]) == done.iterations
    assert len(np.loadtxt("h.tsv")) == done.iterations + 1
    assert auto(helmholtz(60)).iterations == done.iterations
    assert methods(auto(helmholtz(60), ranks=3, b=random_vectors(3600, 3)))[-1] == "mumps"


def test_mumps_sees_the_rows_that_store_no_diagonal():
    needs_mumps()
    a = saddle(helmholtz(40), sp.eye(1600, 30) - sp.eye(1600, 30, k=-800))
    for ranks in 1, 2:
        done = auto(a, ranks=ranks)
        assert methods(done)[-1] == "mumps" and done.report["attempts"][-1]["iterations"] <= 3


def test_the_iteration_goes_on_if_mumps_has_no_room():
    needs_mumps()
    a, b, _ = beam("-d 3 -n 4 --length 16")
    done = auto(a, "-mat_mumps_icntl_23 1", b=b)
    failed = done.report["attempts"][methods(done).index("mumps")]
    assert failed["reason"] == "error" and "memory" in failed["message"]
    assert methods(done)[0] == methods(done)[-1] == "gamg"


def test_a_pure_neumann_problem():
    a = grid(40)
    a -= sp.diags(a.sum(axis=1).A1)
    b = a @ random_vectors(1600)
    save("A.mtx", a)
    save("b.mtx", b)
    done = solve(f"{mpi(2)} A.mtx -b b.mtx")
    assert residual(a, done.x, b) <= 1e-8 and abs(done.x.mean()) < 1e-10
    assert len(methods(done)) == 1 and "not the only solution" in done.said
    save("b.mtx", b + 1)
    assert "singular" in solve(f"{mpi(2)} A.mtx -b b.mtx", 3).said


def test_the_users_choices_hold():
    a = grid(40)
    for krylov in "minres", "bicgstab":
        assert auto(a, f"--krylov {krylov}").report["krylov"] == krylov
    assert auto(a, "-ksp_type tfqmr").report["krylov"] == "tfqmr"
    for stop in "scaled", "backward", "preconditioned":
        assert auto(a, f"--stop {stop} --tol 1e-13").report["stop"] == stop
    for options in "-p schwarz", "-pc_asm_overlap 2", "-sub_pc_type lu", "-pc_type jacobi":
        assert "attempts" not in solve(f"{mpi(2)} A.mtx {options}").report

    system(helmholtz(60))
    done = solve(f"{mpi(2)} A.mtx -b b.mtx --max-iter 10", 3)
    assert done.iterations == 10 and len(methods(done)) == 1


def test_ranks_with_no_rows():
    needs_mumps()
    assert methods(auto(sp.csr_matrix([[0.0, 2, 0], [0, 0, 1], [3, 0, 0]]), ranks=5)) == ["mumps"]


def test_complex_matrices():
    tool = "mmsolve-mpi-complex"
    b = random_vectors(1600, imaginary=True)
    assert methods(auto(grid(40) + 0.01j * sp.eye(1600), b=b, tool=tool))[0] == "gamg"
    auto(helmholtz(40) + 0.001j * sp.eye(1600), b=b, tool=tool)
    auto(grid(40, wind=0.3j), b=b, tool=tool)
    auto(saddle(*stokes(16)), tool=tool)


main()
