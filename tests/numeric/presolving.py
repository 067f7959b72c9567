"""Presolve: each disguise is recognised and undone, and x is that of the user's own system."""

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as sl

from harness import grid, info, main, random_vectors, refused, residual, run, save, solve


def disguises(side):
    """For each name: a Laplacian in that disguise, and the words that presolve should give."""
    a, n, rng = sp.csr_matrix(grid(side)), side * side, np.random.default_rng(side)
    place = np.indices((side, side)).reshape(2, -1)
    wall = ((place == 0) | (place == side - 1)).any(0) * 1.0
    neumann = a - sp.diags(a @ np.ones(n))
    dirichlet = sp.diags(1 - wall) @ a + sp.diags(wall)
    dense, held = sp.csr_matrix(rng.random((3, n))), sp.identity(n, format="csr")[wall > 0]
    mean = sp.csr_matrix(np.full((1, n), 1 / n))
    signs = sp.diags(rng.choice([-1.0, 1.0], n))

    def saddle(block, c, tiny=0.0):
        return sp.bmat([[block, c.T], [c, -tiny * sp.identity(c.shape[0])]])

    return {"negative": (-a, ["negative"]),
            "some signs": (signs @ a, ["negated-rows"]),
            "Dirichlet rows": (dirichlet, ["fixed"]),
            "and signs": (signs @ dirichlet, ["fixed", "negated-rows"]),
            "penalty": (a + sp.diags(1e30 * wall), ["penalty"]),
            "multipliers": (saddle(neumann, held), ["multiplier"]),
            "tiny block": (saddle(neumann, held, 1e-12), ["multiplier"]),
            "border": (saddle(a, dense), ["border"]),
            "mean": (saddle(neumann, mean), ["border"]),
            "all at once": (saddle(-dirichlet, dense @ sp.diags(1 - wall)),
                            ["fixed", "negative", "border"])}


def write_system(a, seed=0):
    a = sp.csr_matrix(a)
    a.eliminate_zeros()
    x = random_vectors(a.shape[0], seed=seed, imaginary=np.iscomplexobj(a))
    save("A", a)
    save("b", a @ x)
    return a, x


def error(found, x):
    return np.linalg.norm(found - x) / np.linalg.norm(x)


def test_each_disguise_is_named_and_costs_multigrid_no_steps():
    write_system(grid(110))
    clean = solve("mmsolve A -b b -p auto,direct=no")
    assert clean.report["presolve"] == ["symmetric"]
    for name, (disguised, words) in disguises(110).items():
        a, x = write_system(disguised)
        done = solve("mmsolve A -b b -p auto,direct=no")
        assert done.report["presolve"] == words + ["symmetric"] == info("A")["presolve"], name
        assert done.report["preconditioner"].startswith("amg,"), name
        assert done.report["krylov"] == ("gmres" if "border" in words else "cg"), name
        assert done.iterations <= clean.iterations + 4, (name, done.iterations)
        assert residual(a, done.x, a @ x) <= 1e-8 and error(done.x, x) < 1e-4, name

        again = solve(done.report["command"])
        assert again.stdout.split(b"\n")[-50:] == done.stdout.split(b"\n")[-50:], name


def test_around_complete_factors_it_is_the_inverse():
    for name, (disguised, _) in disguises(33).items():
        for factor in (1, 1 + 2j):
            a, x = write_system(factor * disguised)
            done = solve("mmsolve A -b b -p direct,presolve=yes --krylov richardson --max-iter 1 "
                         "--tol 1e-11")
            assert error(done.x, x) < 1e-9, name


def test_the_border_goes_through_its_schur_complement():
    a, _ = write_system(disguises(33)["border"][0])
    m = sp.lil_matrix(a)
    m[:-3, :-3] = sp.diags(a.diagonal()[:-3])
    b = random_vectors(a.shape[0])
    b[-3:] *= 1e4  # so that the one step is better than none
    save("b", b)
    done = solve("mmsolve A -b b -p jacobi,presolve=yes --krylov richardson --max-iter 1", 3)
    assert error(done.x.ravel(), sl.spsolve(m.tocsc(), b)) < 1e-12


def test_a_border_with_a_fixed_row_or_a_repeated_constraint():
    a, dense = sp.csr_matrix(grid(40)), sp.csr_matrix(abs(random_vectors(1600)).T)
    twice = sp.vstack([dense, dense])
    for whole in (sp.block_diag([sp.bmat([[a, dense.T], [dense, None]]), sp.identity(1)]),
                  sp.bmat([[a, twice.T], [twice, None]])):
        whole, x = write_system(whole)
        run("mmprecond A -p amg,presolve=yes -o stored")
        for method in ("A -p amg,presolve=yes", "stored", "A --precond-from stored"):
            done = solve(f"mmsolve {method} -b b")
            assert done.iterations < 20 and done.report["stop"] == "scaled"
            assert error(done.x[:1600], x[:1600]) < 1e-4


def test_dirichlet_rows_get_cholesky_and_cg():
    a, x = write_system(disguises(20)["Dirichlet rows"][0])
    refused("mmsolve A -b b -p ic", "symmetric")
    assert error(solve("mmsolve A -b b -p ic,presolve=yes --krylov cg").x, x) < 1e-6
    assert error(solve("mmsolve A -b b --krylov cg").x, x) < 1e-6
    plain = solve("mmsolve A -b b -p auto,presolve=no")
    assert plain.report["presolve"] == [] and "presolve" not in plain.report["preconditioner"]


def test_a_stored_node_takes_the_same_steps():
    for name, (disguised, _) in disguises(33).items():
        write_system(disguised)
        for before in ("cat A", "mmscale --method symmetric A | mmorder-rcm"):
            built = solve(f"{before} | mmsolve -b b -p amg,presolve=yes")
            stored = solve(f"{before} | mmprecond -p amg,presolve=yes | mmsolve -b b --stop scaled")
            assert stored.iterations == built.iterations < 20, (name, before)
            assert stored.report["krylov"] == built.report["krylov"], (name, before)


def test_several_columns_and_a_starting_vector():
    for name, (disguised, _) in disguises(33).items():
        a, _ = write_system(disguised)
        x = random_vectors(a.shape[0], 12)
        save("b", a @ x)
        assert error(solve("mmsolve A -b b").x, x) < 1e-5, name
        save("b", a @ x[:, :1])
        save("x0", x[:, 1:2])
        assert error(solve("mmsolve A -b b --x0 x0 -p amg,presolve=yes").x, x[:, :1]) < 1e-3, name


def test_empty_rows_get_zero():
    a, x = write_system(sp.block_diag([grid(110), sp.csr_matrix((3, 3))]))
    x[-3:] = 0
    done = solve("mmsolve A -b b")
    assert "empty" in done.report["presolve"] and "empty" in done.said
    assert error(done.x, x) < 1e-5 and not done.x[-3:].any()
    save("b", np.ones(a.shape[0]))
    refused("mmsolve A -b b", "b is not zero in row 12101", status=4)


def test_floating_components_and_complex_symmetry_are_named():
    a = sp.csr_matrix(grid(12))
    neumann = a - sp.diags(a @ np.ones(144))
    for matrix, words in ((sp.block_diag([neumann, neumann]), ["symmetric", "floating"]),
                          (a + 0.1j * sp.identity(144), ["complex-symmetric"]),
                          (grid(12, 0.3j), ["hermitian"]), (grid(12, 0.3), [])):
        write_system(matrix)
        assert solve("mmsolve A -b b").report["presolve"] == words == info("A")["presolve"]
    assert b"presolve" in run("mminfo A").stdout


def test_what_is_only_scaled_is_no_penalty():
    scale = sp.diags(np.where(np.arange(400) % 7 == 0, 1e10, 1))
    a, x = write_system(scale @ grid(20) @ scale)
    assert info("A")["presolve"] == ["symmetric"]


def test_threads_do_not_change_x():
    write_system(disguises(150)["all at once"][0])
    assert len({run(f"mmsolve A -b b -j {j} -p auto,direct=no").stdout for j in (1, 2, 3)}) == 1


main()
