"""Whether x is right, on systems whose residual misleads; and what is said of singular ones."""

import re

import numpy as np
import scipy.sparse as sp

from harness import (grid, info, main, random_vectors, refused, residual, run, save, scrambled,
                     solve, tridiagonal)

DOUBT = "x may be inaccurate"


def gradient(side):
    """The edge-by-node incidence matrix of a square grid."""
    step = sp.diags([-1.0, 1], [0, 1], (side - 1, side))
    g = sp.vstack([sp.kron(step, sp.eye(side)), sp.kron(sp.eye(side), step)]).tocsr()
    g.eliminate_zeros()
    return g


def between_plates(k, side):
    """Hold the first line of the grid at 1 and the last at 0, by rows of the identity."""
    fixed, b = np.zeros((2, side * side))
    fixed[:side] = fixed[-side:] = b[:side] = 1
    return (sp.diags(1 - fixed) @ k + sp.diags(fixed)).tocsr(), b


def layers(side=60, contrast=1e8):
    """Five layers, conducting and sealing in turn. x is that of resistors in series."""
    g, resistance = gradient(side), np.where(np.arange(side) * 5 // side % 2, contrast, 1.0)
    a, b = between_plates(g.T @ sp.diags(2 / (abs(g) @ np.repeat(resistance, side))) @ g, side)
    steps = resistance[1:] + resistance[:-1]
    return a, b, np.repeat(1 - np.cumsum(np.r_[0, steps]) / steps.sum(), side)


def two_wells(side=120, barrier=16):
    """The stationary law of a Metropolis walk in a double well. The last row says sum = 1."""
    g, n = gradient(side).tocoo(), side * side
    low, high = g.col[g.data < 0], g.col[g.data > 0]
    s = np.repeat(np.linspace(-1.5, 1.5, side), side)
    v = barrier * np.minimum((s * s - 1) ** 2, 1) + s
    i, j = np.r_[low, high], np.r_[high, low]
    q = sp.csr_matrix((np.exp(np.minimum(0, v[i] - v[j])), (i, j)), (n, n))
    q = q - sp.diags(np.ravel(q.sum(1)))
    a = sp.vstack([q.T.tocsr()[:-1], np.ones((1, n))]).tocsr()
    return a, np.eye(1, n, n - 1)[0], np.exp(-v) / np.exp(-v).sum()


def steel(young=2e11, side=30):
    """Rows the size of a stiffness, beside unit ones."""
    g = gradient(side)
    return *between_plates(young * g.T @ g, side), np.repeat(np.linspace(1, 0, side), side)


def beam(elements=200):
    """A clamped Hermite beam with a unit load at its tip. Its nodal values are exact."""
    h = 1 / elements
    k = np.array([[12, 6 * h, -12, 6 * h], [6 * h, 4 * h * h, -6 * h, 2 * h * h],
                  [-12, -6 * h, 12, -6 * h], [6 * h, 2 * h * h, -6 * h, 4 * h * h]]) / h ** 3
    d = 2 * np.arange(elements)[:, None] + np.arange(4)
    a = sp.csr_matrix((np.tile(k.ravel(), elements),
                       (np.repeat(d, 4, 1).ravel(), np.tile(d, 4).ravel())))
    s = np.arange(1, elements + 1) * h
    x = np.c_[s * s * (3 - s) / 6, s * (2 - s) / 2].ravel()
    return a[2:, 2:], np.eye(1, 2 * elements, 2 * elements - 2)[0], x


def neumann(side):
    g = gradient(side)
    return (g.T @ sp.diags(np.random.default_rng(0).uniform(0.5, 2, g.shape[0])) @ g).tocsr()


def with_random_x(a):
    x = np.random.default_rng(1).random(a.shape[0])
    return a, a @ x, x


def attempt(system, options="", status=0, filters="cat"):
    a, b, x = system
    save("A", a)
    save("b", b)
    done = solve(f"{filters} A | mmsolve -b b {options}", status)
    done.error = np.linalg.norm(done.x.ravel() - x) / np.linalg.norm(x)
    done.estimate = done.report["error_estimate"]
    return done


def repeated(done):
    """Run the command that the summary offers."""
    return solve(done.report["command"] + " A")


def test_auto_goes_on_until_x_is_right():
    for system in (layers(), layers(45, 1e10), with_random_x(layers()[0]), two_wells(),
                   two_wells(50, 20), layers(120)):
        done = attempt(system)
        assert done.error < 1e-5 and "warning" not in done.said, done.said
        assert np.allclose(repeated(done).x, done.x, atol=1e-3 * abs(done.x).max())


def test_a_named_method_or_tolerance_stops_as_asked_and_warns():
    for system in layers(), with_random_x(layers()[0]):
        for options in "-p ilu --krylov bicgstab --stop scaled", "-p ilu":
            done = attempt(system, f"{options} --history h")
            assert done.error > 0.1 and DOUBT in done.said, done.said
            assert done.error / 100 < done.estimate and done.iterations < 70
            assert len(np.loadtxt("h")) == done.iterations + 1
    assert attempt(layers(), "-p ilu").report["componentwise_error"] > 1e-4


def test_an_error_that_the_data_leave_is_warned_of_with_its_size():
    for system in layers(40, 1e14), two_wells(60, 28):
        done = attempt(system)
        stated = float(re.search(f"{DOUBT}.* at ([^;]*);", done.said).group(1))
        assert done.error / 30 < stated < 30 * done.error


def test_a_residual_at_rounding_level_is_no_failure_if_x_is_good():
    for system, limit in (steel(), 1e-14), (steel(1e22), 1e-14), (beam(), 1e-7):
        for options in "", "-p direct":
            done = attempt(system, options)
            assert done.report["reason"] == "rounding" and done.report["converged"]
            assert done.error < limit and "rounding level" in done.said and DOUBT not in done.said
        assert repeated(attempt(system)).report["reason"] == "rounding"
        for options in "--tol 1e-8", "--stop true":
            done = attempt(system, options, 3)
            assert done.report["reason"] == "precision" and done.error < limit
    assert attempt(steel(), "-p amg").report["reason"] == "rounding"


def test_a_residual_at_rounding_level_is_a_failure_if_x_has_run_away():
    """b is outside the range, and the null vector is not one that mmsolve knows."""
    signs = sp.diags((-1.0) ** np.arange(400))
    a, b, x = with_random_x(signs @ neumann(20) @ signs)
    for off in 1e-6, 1e-3:
        for options in "", "-p direct", "-p ilut", "-p amg", "-p none":
            attempt((a, b + off * signs.diagonal(), x), options, 3)


def test_a_known_null_vector_hides_no_residual():
    """The rows sum to zero, but the columns do not."""
    a, b, x = with_random_x(sp.diags(np.linspace(1, 3, 400)) @ neumann(20))
    for options in "", "-p direct", "-p ilut":
        assert residual(a, attempt((a, b, x), options).x, b) <= 1e-8
        for off in 1e-6, 1e-3:
            done = attempt((a, b + off, x), options, 3)
            assert "constants are in its null space" in done.said and abs(done.x).max() < 100


def test_a_weak_ground_or_a_smooth_contrast_hides_no_error():
    g, across = gradient(60), np.repeat(np.arange(60), 60)
    k = 10 ** (5 - 5 * np.cos(across * np.pi / 15))
    graded = g.T @ sp.diags(abs(g) @ k) @ g + sp.diags((across == 0) * k)
    for a in neumann(60) + 1e-9 * sp.eye(3600), graded:
        for options in "", "-p ilu --krylov bicgstab", "-p ic", "-p direct,precision=single":
            done = attempt(with_random_x(a.tocsr()), options)
            assert done.error < 1e-4 or DOUBT in done.said, (options, done.said)


def test_a_tiny_leak_is_not_taken_for_rounding():
    a = (tridiagonal(10) - sp.diags([1] + [0] * 8 + [1 - 2.0 ** -47])).tocsr()
    assert attempt((a, a @ np.ones(10), np.ones(10))).error < 1e-4


def test_the_estimate_follows_the_error():
    for a in grid(40), grid(40, 0.4), grid(30, 0.01j), tridiagonal(500), scrambled(grid(20), 0):
        for options in ("", "-p ilu,scale=product", "-p direct", "-p direct,precision=single",
                        "-p ilut,scale=product --tol 1e-4"):
            done = attempt(with_random_x(a), options)
            assert done.error / 30 < done.estimate < max(100 * done.error, 1e-12), done.said
    for options in "-p none", "-p jacobi --max-iter 20", "-p ic --stop backward", "-p amg":
        for scale in 1, 1e-12:
            done = attempt(with_random_x(scale * grid(40)), options, (0, 3))
            assert done.error / 30 < done.estimate < 100 * done.error, done.said


def test_each_of_many_right_hand_sides_has_its_own_estimate():
    a = sp.block_diag([grid(20), tridiagonal(3000) @ tridiagonal(3000) / 3]).tocsr()
    x = random_vectors(3400, 8)
    x[400:, :7] = 0
    save("A", a)
    save("b", a @ x)
    for backend in "multifrontal", "umfpack":
        done = solve(f"mmsolve A -b b -p direct,backend={backend} --tol 1e-8")
        estimates = [column["error_estimate"] for column in done.report["right_hand_sides"]]
        error = np.linalg.norm(done.x[:, 7] - x[:, 7]) / np.linalg.norm(x[:, 7])
        assert max(estimates[:7]) <= 1e-6 and error / 100 < estimates[7] < 100 * error


def test_the_componentwise_error_is_that_of_oettli_and_prager():
    a, b, x = with_random_x(scrambled(grid(20), 0))
    done = attempt((a, b, x), "-p ilu --tol 1e-4", filters="mmscale")
    x = done.x.ravel()
    wanted = max(abs(b - a @ x) / (abs(a) @ abs(x) + abs(b)))
    assert np.isclose(done.report["componentwise_error"], wanted, 1e-3)


def test_the_preconditioned_test_warns_of_a_poor_true_residual():
    a, _, x = steel(2e11)
    done = attempt((a, a @ x, x), "-p ilu --stop preconditioned --tol 1e-6")
    assert done.report["relative_residual"] > 1 and "the true relative residual is" in done.said


def test_an_inconsistent_b_gets_its_share_and_a_least_squares_x():
    for a, options in (neumann(30), ""), (neumann(120), ""), (neumann(30) * 1j, "-p ilu"):
        _, b, x = with_random_x(a)
        off = 1e-6 * np.linalg.norm(b) / np.sqrt(len(b))
        done = attempt((a, b + off, x), options, 3)
        assert done.report["reason"] == "singular" and len(done.report.get("attempts", [0])) == 1
        assert "constants are in its null space" in done.said and "1.0e-06 of b" in done.said
        assert np.isclose(done.report["relative_residual"], 1e-6, 1e-2)
        assert np.ptp(abs(done.x.ravel() - x)) < 1e-4 and residual(a, done.x, b) <= 1e-8


def test_a_floating_component_is_named_in_the_users_numbering():
    a, b, x = with_random_x(sp.block_diag([grid(10), neumann(12), grid(7)]).tocsr())
    load = np.eye(1, len(b), 150)[0]
    for filters in "cat", "mmorder-rcm":
        for options in "", "-p direct", "-p jacobi":
            done = attempt((a, b + load, x), options, 3, filters)
            assert "component of unknown 101, which has 144 unknowns" in done.said
            assert f"{1 / 12 / np.linalg.norm(b + load):.1e} of b" in done.said
            assert np.allclose(done.x.ravel()[:100], x[:100], atol=1e-5)
    said = attempt((a, b, x), "-p direct").said
    assert "not the only solution" in said and DOUBT not in said


def test_unknowns_that_were_left_out_are_zero():
    empty = sp.csr_matrix((1, 1))
    a, b, x = with_random_x(sp.block_diag([grid(10), empty, grid(9, 0.3), empty]).tocsr())
    x[[100, -1]] = 0
    for filters in "cat", "mmorder-amd":
        for options in "", "-p direct", "-p ilu", "-p none":
            done = attempt((a, b, x), options, filters=filters)
            assert done.error < 1e-6 and not done.x[[100, -1]].any()
            assert "rows 101 and 183 are empty" in done.said and "warning" not in done.said
    b[-1] = 1
    save("b", b)
    refused("mmsolve A -b b", "rows 101 and 183", "not zero in row 183", status=4)


def test_a_consistent_system_is_solved_though_it_is_structurally_singular():
    """One equation is given twice, and two unknowns share another."""
    n = 20000
    shared = sp.eye(1, n, n - 2) + sp.eye(1, n, n - 1)
    a = sp.vstack([sp.eye(n - 2, n), sp.eye(1, n, n - 3), shared])
    for rows in a.tocsr(), a.tocsr()[::-1]:
        _, b, x = with_random_x(rows)
        done = attempt((rows, b, x))
        assert residual(rows, done.x, b) <= 1e-8 and "singular" in done.said


def test_zero_is_not_the_only_solution_of_a_singular_system():
    signs = sp.diags((-1.0) ** np.arange(100))
    for a, singular in (neumann(10), True), (signs @ neumann(10) @ signs, True), (grid(10), False):
        save("A", a)
        save("b", np.zeros(100))
        done = solve("mmsolve A -b b")
        assert not done.x.any() and ("x = 0 is not the only solution" in done.said) == singular


def test_a_subnormal_b_is_solved():
    a = grid(30)
    save("A", a)
    save("b", np.full(900, 1e-314))
    x = solve("mmsolve A -b b").x
    assert residual(a, np.ldexp(x, 1000), np.ldexp(np.full(900, 1e-314), 1000)) <= 1e-8


def test_the_summary_credits_each_method_with_its_own_steps():
    done = attempt(with_random_x(grid(120, 0.02) - sp.diags(1.0 * (np.arange(14400) < 4000))))
    *earlier, last = (each["iterations"] for each in done.report["attempts"])
    assert earlier and done.iterations == sum(earlier) + last
    assert re.search(f"in {last} iterations? of .*, following {sum(earlier)} by other", done.said)


def test_the_condition_number_is_near_the_dense_one():
    for a in (grid(15), grid(15, 0.9), grid(12, 0.3j), grid(12) - (1 + 0.1j) * sp.eye(144),
              scrambled(grid(12), 1) * (1 + 2j), sp.eye(1), 1e-200 * tridiagonal(100),
              sp.diags([1.0, -1], [1, -1], (50, 50)), sp.eye(40) - 2 * sp.eye(40, k=1)):
        save("A", a)
        wanted = np.linalg.cond(a.toarray(), 1).real
        assert wanted / 3 <= info("--condition A")["condition"] <= 1.001 * wanted
    assert "condition" not in info("A")
    assert "1-norm" in run("mminfo --condition A").stdout.decode()

    for a in neumann(10), sp.diags([1.0, 0]):
        save("A", a)
        found = info("--condition A")
        assert found["singular"] or found["condition"] > 1e15
    save("A", sp.eye(2, 3))
    refused("mminfo --condition A", "square")


main()
