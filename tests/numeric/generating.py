"""mmgen's problems, against their definitions and against the equations that they discretise."""

from functools import reduce
from itertools import product
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog
from scipy.sparse.linalg import spsolve
from scipy.special import hankel1

from harness import get, main, parse, refused, run, tridiagonal

MESHFREE = [(dim, stencil) for dim in (2, 3) for stencil in ("lsq", "mps")]


def generate(arguments, *attachments):
    """The matrix, then the attachments; the stream stays in the file A."""
    run(f"mmgen {arguments} -o A")
    pieces = [get(name, "A").squeeze() for name in attachments]
    return [parse(Path("A").read_bytes()).tocsr(), *pieces]


def banner():
    return Path("A").read_text().split("\n")[0].split()[3:]


def assert_close(actual, expected, tolerance=1e-14):
    assert actual.shape == expected.shape
    assert abs(actual - expected).max() <= tolerance * abs(expected).max()


def tensor(factors):
    """The Kronecker product with the first factor's index running fastest."""
    return reduce(lambda inner, outer: sp.kron(outer, inner), factors).tocsr()


def along(axis, dim, operator, others):
    return tensor([operator if d == axis else others for d in range(dim)])


def test_poisson_has_its_terms():
    n = 5
    one, centred = sp.eye(n), sp.diags([-0.5, 0.5], [-1, 1], shape=(n, n))
    for dim in (1, 2, 3):
        a, = generate(f"poisson -n {n} -d {dim} --shift 0.16 --wind -7 --anisotropy 0.01")
        lines = [diffusion * tridiagonal(n) + 7 * centred / (n + 1) for diffusion in (0.01, 1, 1)]
        expected = sum(along(d, dim, lines[d], one) for d in range(dim))
        assert_close(a, expected - 0.16 * sp.eye(n ** dim))
        assert banner() == ["real", "general"]
    generate("poisson -n 4 --shift 1 --wind 0 --anisotropy 3")
    assert banner() == ["real", "symmetric"]


def test_the_wind_is_the_coefficient_of_the_equation():
    # -u'' - W u' = 1 with u(0) = u(1) = 0.
    n, wind = 400, 10
    a, = generate(f"poisson -n {n} -d 1 --wind {wind}")
    x = np.arange(1, n + 1) / (n + 1)
    exact = (np.expm1(-wind * x) / np.expm1(-wind) - x) / wind
    assert_close(spsolve(a, np.full(n, (n + 1) ** -2.0)), exact, 1e-4)


def test_parbilu1_is_the_laplacian_with_a_known_solution():
    a, b, u = generate("parbilu1 -n 9", "rhs", "solution")
    x, y = (t.ravel() for t in np.meshgrid(*[np.arange(1, 10) / 10] * 2))
    assert_close(a, sp.kronsum(tridiagonal(9), tridiagonal(9)), 0)
    assert_close(u, x * (1 - x) * y * (1 - y) * np.exp(x * y))
    assert_close(b, a @ u)
    assert banner() == ["real", "symmetric"]


def test_parbilu2_is_the_finite_volume_scheme():
    for n in (1, 6, 7, 8):
        a, b = generate(f"parbilu2 -n {n}", "rhs")
        # Quarters of a cell's side resolve the inner square for any n.
        t = (np.arange(4 * n) + 0.5) / (4 * n)
        inner = np.outer(*[abs(t - 0.5) < 0.25] * 2).ravel()
        cell = sp.csr_matrix(abs(t * n - np.arange(n)[:, None] - 0.5) < 0.5) / 4
        node = sp.csr_matrix(abs(t * n - np.arange(n + 1)[:, None]) < 0.5) / 4
        difference = sp.diags([-1.0, 1.0], [0, 1], shape=(n, n + 1))
        expected = 0
        for axis in (0, 1):
            gradient = along(axis, 2, difference, sp.eye(n + 1))
            coefficient = along(axis, 2, cell, node) @ np.where(inner, 100, 1)
            expected = expected + gradient.T @ sp.diags(coefficient) @ gradient
        assert_close(a, expected.tocsr()[n + 1:, n + 1:])
        assert_close(b, (tensor([node, node]) @ (100.0 * inner))[n + 1:] / n ** 2)
        assert banner() == ["real", "symmetric"]


def test_helmholtz_is_the_stretched_operator():
    for dim, n, flags, (wavelength, layer, damping) in (
            (1, 9, "--layer 0", (8, 0, 2)), (2, 15, "", (8, 6, 2)),
            (3, 7, "--wavelength 5.5 --layer 2 --damping 3", (5.5, 2, 3))):
        a, b, u = generate(f"helmholtz -n {n} -d {dim} {flags}", "rhs", "solution")
        t = np.arange(1, 2 * n + 2) / 2
        depth = np.maximum(layer - np.minimum(t, n + 1 - t), 0) / max(layer, 1)
        s = 1 + 1j * damping * depth ** 2
        difference = sp.diags([1.0, -1.0], [0, -1], shape=(n + 1, n))
        line, mass = difference.T @ sp.diags(1 / s[::2]) @ difference, sp.diags(s[1::2])
        expected = sum(along(d, dim, line, mass) for d in range(dim))
        assert_close(a, expected - (2 * np.pi / wavelength) ** 2 * tensor([mass] * dim))
        assert banner() == ["complex", "symmetric"]
        assert np.all(u == 1)
        assert_close(b, a @ u)


def test_the_layer_absorbs_an_outgoing_wave():
    n, wavelength = 61, 16
    a, b = generate(f"helmholtz -n {n} --wavelength {wavelength} --layer 12 --source point", "rhs")
    r = np.hypot(*np.meshgrid(*[np.arange(n) - n // 2] * 2)).ravel()
    ring = (r > 3) & (r < 18)
    assert_close(spsolve(a, b)[ring], 0.25j * hankel1(0, 2 * np.pi / wavelength * r[ring]), 0.05)
    assert "fills the grid" in run("mmgen helmholtz -n 8").said


def cloud(n, dim, flags=""):
    """A, b, u, the points and the spacing."""
    pieces = generate(f"meshfree -n {n} -d {dim} --points {flags}", "rhs", "solution", "points")
    return *pieces, 1 / (int(n ** (1 / dim) + 1e-9) - 1)


def test_the_cloud_fills_the_domain():
    for dim in (2, 3):
        a, b, u, x, h = cloud(900, dim)
        assert x.shape == (900, dim)
        from_ball = np.linalg.norm(x - [0.5, 0.5, 1.1][-dim:], axis=1) - 0.44
        from_faces = np.minimum(x, 1 - x)
        clearance = np.minimum(from_ball, from_faces.min(axis=1))
        boundary = abs(clearance) < 1e-14
        assert clearance[~boundary].min() >= h / 2 and np.sum(abs(from_ball) < 1e-14) > 20
        assert np.sort(np.linalg.norm(x[:, None] - x, axis=2))[:, 1].min() >= h / 2
        neumann = (x[:, -1] == 0) & (from_faces[:, :-1].min(axis=1) > 0)
        dirichlet = np.diff(a.indptr) == 1
        assert neumann.any() and np.array_equal(dirichlet, boundary & ~neumann)
        assert np.all(a.diagonal()[dirichlet] == 1) and np.array_equal(b[dirichlet], u[dirichlet])
        p, q, r = x[:, 0], x[:, 1], x[:, -1]
        g = p * np.sin(q + 2) + (q * np.sin(2 * q + 1) if dim == 2 else
                                 q * np.sin(2 * r + 3) + r * np.sin(3 * p + 1))
        assert_close(u, g / np.ptp(g))


def conditions(offsets, neumann):
    """V and b, where a stencil satisfies V s = b."""
    dim = offsets.shape[1]
    i, j = np.tril_indices(dim)
    first = offsets.T[:dim - neumann]
    return np.vstack([first, offsets.T[i] * offsets.T[j]]), np.r_[0 * first[:, 0], 2.0 * (i == j)]


def test_the_stencils_are_optimal():
    for dim, stencil in MESHFREE:
        a, _, _, x, h = cloud(400, dim, f"--stencil {stencil}")
        count = 20 * (dim - 1)
        distance = np.linalg.norm(x[:, None] - x, axis=2) / h
        untied = np.diff(np.sort(distance))[:, count] > 1e-9
        for neumann in (False, True):
            rows = np.flatnonzero(untied & (np.diff(a.indptr) > 1) & ((x[:, -1] == 0) == neumann))
            for i in np.random.default_rng(0).choice(rows, 8):
                near = np.argsort(distance[i])[1:count + 1]
                v, b = conditions((x[near] - x[i]) / h, neumann)
                s, cost = -a[i].toarray()[0, near], distance[i, near] ** 4
                assert abs(a[i, i] - s.sum()) < 1e-12
                if stencil == "lsq":
                    assert_close(s, np.linalg.pinv(v / cost ** 0.5) @ b / cost ** 0.5, 1e-10)
                else:
                    assert_close(v @ s, b, 1e-10)
                    assert abs(cost @ s / linprog(cost, A_eq=v, b_eq=b).fun - 1) < 1e-7


def test_meshfree_solutions_converge_at_second_order():
    for dim, stencil in MESHFREE:
        errors = []
        for side in (15, 60) if dim == 2 else (7, 13):
            a, b, u = generate(f"meshfree -n {side ** dim} -d {dim} --stencil {stencil}",
                               "rhs", "solution")
            errors.append((1 / (side - 1), np.sqrt(np.mean((spsolve(a, b) - u) ** 2))))
        (coarse, before), (fine, after) = errors
        assert after < 3e-4 and np.log(before / after) / np.log(coarse / fine) > 1.9


def test_minimal_positive_stencils_give_an_m_matrix():
    # With the fewest neighbours allowed, most points need a wider neighbourhood.
    for dim, fewest in ((2, 5), (3, 9)):
        for seed, size in enumerate(("64", "80", "124", "300", f"300 --neighbours {fewest}")):
            text = run(f"mmgen meshfree --stencil mps -d {dim} --seed {seed} -n {size}")
            a = parse(text.stdout).toarray()
            assert not text.said
            assert np.all(a - np.diag(np.diag(a)) <= 0) and np.linalg.inv(a).min() > -1e-12
            assert np.count_nonzero(a, axis=1).max() <= fewest + 1


def test_a_point_without_a_stencil_becomes_a_dirichlet_point():
    def dirichlet_rows(done):
        return np.sum(parse(done.stdout).getnnz(axis=1) == 1)

    usual, starved = (run(f"mmgen meshfree -d 3 --neighbours {k}") for k in (40, 9))
    extra = dirichlet_rows(starved) - dirichlet_rows(usual)
    assert extra > 0 and f" {extra} of the points had no stencil" in starved.said


def test_a_random_order_permutes_the_same_system():
    a, b, u, x, _ = cloud(500, 2)
    shuffled, c, v, y, _ = cloud(500, 2, "--order random")
    p = np.lexsort(x.T)[np.argsort(np.lexsort(y.T))]
    assert_close(shuffled, a[p][:, p], 0)
    assert np.array_equal(c, b[p]) and np.array_equal(v, u[p])
    assert np.ptp(a.nonzero(), axis=0).mean() < 40 < 120 < np.ptp(shuffled.nonzero(), axis=0).mean()


def assemble_beam(n, dim, length, nu):
    """K, f and the free nodes, from B^T C B at the Gauss points of each element."""
    cells = np.array([max(1, round(n * length))] + [n] * (dim - 1))
    h = np.array([length] + [1] * (dim - 1)) / cells
    corners = np.array(list(product((0, 1), repeat=dim)))
    pairs = [(i, j) for i in range(dim) for j in range(i + 1)]
    normal = np.array([i == j for i, j in pairs], float)
    c = nu / (1 + nu) / (1 - 2 * nu) * np.outer(normal, normal) + np.diag(1 + normal) / (2 + 2 * nu)
    element = 0
    for point in 0.5 + (corners - 0.5) / np.sqrt(3):
        hats = np.where(corners, point, 1 - point)
        gradient = hats.prod(axis=1)[:, None] / hats * (2 * corners - 1) / h
        strain = np.zeros((len(pairs), len(corners), dim))
        for row, (i, j) in enumerate(pairs):
            strain[row, :, i], strain[row, :, j] = gradient[:, j], gradient[:, i]
        strain = strain.reshape(len(pairs), -1)
        element = element + strain.T @ c @ strain * h.prod() / len(corners)

    nodes = np.array(np.unravel_index(range((cells + 1).prod()), cells + 1, order="F")).T * h
    k, f = np.zeros((nodes.size, nodes.size)), np.zeros(nodes.shape)
    for cell in np.ndindex(*cells):
        own = np.ravel_multi_index((corners + cell).T, cells + 1, order="F")
        unknowns = (dim * own[:, None] + np.arange(dim)).ravel()
        k[np.ix_(unknowns, unknowns)] += element
        f[own, -1] -= h.prod() / len(corners)
    free = np.repeat(nodes[:, 0] > 0, dim)
    return k[np.ix_(free, free)], f.ravel()[free], nodes[nodes[:, 0] > 0]


def test_elasticity_is_the_assembled_beam():
    for n, dim, length, nu in ((3, 2, 1, 0.3), (2, 3, 1.7, 0.45), (1, 3, 0.1, 0), (4, 2, 2, -0.5)):
        a, b, nodes = generate(f"elasticity -n {n} -d {dim} --length {length} --poisson {nu}",
                               "rhs", "coordinates")
        for actual, expected in zip((a.toarray(), b, nodes), assemble_beam(n, dim, length, nu)):
            assert_close(actual, expected)
        assert banner() == ["real", "symmetric"]
        assert run("mmconvert -B A").stdout == run(
            f"mmgen elasticity -n {n} -d {dim} --length {length} --poisson {nu} -B").stdout


def test_a_long_beam_sags_as_euler_and_bernoulli_say():
    # The tip sinks by q L^4 / 8 E I, with q = 1 and I = 1 / 12.
    a, b = generate("elasticity -n 8 --length 20 --poisson 0", "rhs")
    assert abs(spsolve(a, b)[-1] / (-1.5 * 20 ** 4) - 1) < 0.02


def test_the_seed_changes_the_cloud_and_threads_do_not():
    for problem in ("parbilu1 -n 120", "meshfree -n 1500 --order random",
                    "meshfree -n 1500 -d 3 --stencil mps"):
        assert run(f"mmgen {problem} -B -j 1").stdout == run(f"mmgen {problem} -B -j 3").stdout
    first, second = (generate(f"meshfree -n 100 --seed {seed}")[0] for seed in (1, 2))
    assert (first != second).nnz > 0


def test_the_history_repeats_the_problem():
    for problem in ("poisson -n 3 --wind -0.1", "helmholtz -n 13", "meshfree -n 70 --points"):
        made = run(f"mmgen {problem}").stdout
        assert run(made.decode().split("%%mmkit history ")[1].split("\n")[0]).stdout == made


def test_bad_parameters_are_refused():
    for arguments in ("poisson --anisotropy 0", "poisson --shift nan", "poisson --wind inf",
                      "parbilu1 --dim 3", "parbilu2 --size 0", "helmholtz --wavelength 1",
                      "helmholtz --layer -1", "helmholtz --damping -1", "meshfree --size 63",
                      "meshfree --dim 1", "meshfree --stencil fem", "meshfree --neighbours 8 -d 3",
                      "elasticity --dim 1", "elasticity --poisson 0.5", "elasticity --length 0"):
        refused(f"mmgen {arguments}", arguments.split()[1], status=2)
    refused("mmgen meshfre --stencil mps", "did you mean meshfree?", status=2)
    for problem in ("poisson -d 3", "parbilu1", "parbilu2", "helmholtz", "meshfree", "elasticity"):
        refused(f"mmgen {problem} -n 2147483647", "limit", status=5)


def test_an_output_file_may_have_a_problems_name():
    run("mmgen -o poisson meshfree -n 70 --stencil mps")
    assert parse(Path("poisson").read_bytes()).shape == (70, 70)


main()
