"""Multigrid for systems, alone and inside saddle points."""

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as sl

from harness import get, info, main, random_vectors, refused, residual, run, save, solve


def beam(size, dim, length=4):
    """Write the stream `beam`, and the plain files A, b and xyz."""
    run(f"mmgen elasticity -n {size} -d {dim} --length {length} -o beam")
    a, b, xyz = sp.csr_matrix(get("matrix", "beam")), get("rhs", "beam"), get("coordinates", "beam")
    write(a, b, xyz)
    return a, b, xyz


def write(a, b, xyz):
    for name, value in (("A", a), ("b", b), ("xyz", xyz)):
        save(name, value)


def rigid_modes(xyz):
    dim = xyz.shape[1]
    modes = [np.tile(axis, len(xyz)) for axis in np.eye(dim)]
    if dim == 2:
        return np.column_stack(modes + [(xyz[:, ::-1] * [-1, 1]).ravel()])
    return np.column_stack(modes + [np.cross(axis, xyz).ravel() for axis in np.eye(3)])


def steps(options, before="cat A"):
    return solve(f"{before} | mmsolve -b b {options}").iterations


def test_rigid_modes_keep_the_steps_level():
    for dim, sizes in ((2, (10, 20, 40)), (3, (4, 7, 10))):
        counts = []
        for size in sizes:
            a, b, _ = beam(size, dim)
            done = solve("mmsolve beam -p amg")
            assert done.report["krylov"] == "cg" and done.report["node_size"] == dim
            assert done.report["near_null_vectors"] == 3 * (dim - 1)
            x = sl.spsolve(a.tocsc(), b)
            assert np.linalg.norm(done.x.ravel() - x) < 1e-7 * np.linalg.norm(x)
            counts.append(done.iterations)
        assert max(counts) <= min(25, 1.4 * counts[0]), counts


def test_the_levels_are_galerkin_products_that_hold_the_modes():
    a, _, xyz = beam(5, 3)
    run("mmprecond -p amg beam -o stored")
    slots, left, right = (get(f"precond.{x}", "stored").ravel() for x in ("slots", "left", "right"))
    place = sp.csr_matrix((np.ones(len(slots)), (slots.astype(int) - 1, np.arange(len(slots)))))
    level = place @ sp.diags(left) @ a @ sp.diags(right) @ place.T
    p, coarse = get("precond.P.1", "stored").toarray(), get("precond.A.2", "stored").toarray()
    assert np.allclose(p.T @ level @ p, coarse, 0, 1e-12)

    # Smoothing changes the modes only next to the clamp, where A does not take them to zero.
    modes, free = place @ (rigid_modes(xyz) / right[:, None]), place @ np.repeat(xyz[:, 0] > 0.3, 3)
    fit = np.linalg.lstsq(p[free > 0], modes[free > 0], rcond=None)[0]
    assert abs(p @ fit - modes)[free > 0].max() < 1e-5 * abs(modes).max()


def test_the_cycle_is_symmetric_and_its_spectrum_lies_under_one():
    a, _, _ = beam(6, 2)
    n = a.shape[0]
    for keys in ("", ",cycle=v", ",smoother=jacobi", ",sweeps=2", ",omega=0.8"):
        save("columns", a.toarray())
        product = solve(f"mmsolve beam -p amg,coarsest=12{keys} -b columns --krylov richardson "
                        "--max-iter 1", 3).x  # M^-1 A
        assert np.allclose(a @ product, (a @ product).T, 0, 1e-6), keys
        spectrum = np.linalg.eigvals(product).real
        assert len(spectrum) == n and 0.1 < spectrum.min() and spectrum.max() < 1 + 1e-4, keys


def test_flags_and_attachments_agree_and_follow_a_pipeline():
    _, _, xyz = beam(6, 3, 8)
    save("modes", rigid_modes(xyz))
    save("each", np.repeat(xyz, 3, axis=0))
    best = steps("-p amg --coordinates xyz")
    assert 2 * best < steps("-p amg,adaptive=no") < steps("-p amg,block=1")
    for options in ("--near-null modes", "--coordinates each"):
        assert abs(steps(f"-p amg {options}") - best) <= 1, options
    for before in ("mmput near-null modes A", "mmprecond -p amg --coordinates xyz A", "cat beam",
                   "mmscale --method symmetric beam | mmorder-amd",
                   "mmorder-rcm beam | mmscale --method equilibrate"):
        assert steps("" if "precond" in before else "-p amg", before) <= best + 4, before
    assert steps("-p amg,scale=symmetric --coordinates xyz") <= best + 1


def test_the_slow_error_gives_the_rotations():
    for size, dim in ((16, 2), (6, 3)):
        beam(size, dim, 16)
        found = solve("mmsolve A -b b -p amg,adaptive=yes")
        assert found.report["near_null_vectors"] == 3 * (dim - 1)
        assert found.iterations < 0.6 * steps("-p amg,adaptive=no")
    assert solve("mmsolve A -b b -p amg").report["near_null_vectors"] == 6
    beam(8, 3, 0.5)
    assert solve("mmsolve A -b b -p amg").report["near_null_vectors"] == 3


def test_nodes_are_found_however_they_are_numbered():
    a, b, xyz = beam(6, 3)
    n, usual = len(b), steps("-p amg --coordinates xyz")
    rollers = np.ones((len(xyz), 3), bool)
    rollers[xyz[:, 1] == 0, 1] = rollers[xyz[:, 2] == 0, 0] = False
    for kept in (np.arange(n).reshape(-1, 3).T.ravel(), np.flatnonzero(rollers)):
        write(a[kept][:, kept], b[kept], xyz)
        assert "nodes" in info("A")["presolve"]
        assert solve("mmsolve A -b b -p amg").report["node_size"] == 3
        assert steps("-p amg --coordinates xyz") <= 1.5 * usual


def test_a_roller_on_any_component_keeps_the_modes_exact():
    for size, dim in ((24, 2), (5, 3)):
        a, b, xyz = beam(size, dim)
        for component in range(dim):
            kept = np.ones((len(xyz), dim), bool)
            kept[xyz[:, 1] == 0, component] = False
            kept = np.flatnonzero(kept)
            write(a[kept][:, kept], b[kept], xyz)
            save("modes", rigid_modes(xyz)[kept])
            assert abs(steps("-p amg --coordinates xyz") - steps("-p amg --near-null modes")) <= 1


def test_slabs_of_a_grid_are_not_taken_for_components():
    for size, dim in ((5, 3), (10, 3), (20, 2)):
        a, b, xyz = beam(size, dim)
        for order in (np.arange(len(b)), np.arange(len(b)).reshape(-1, dim).T.ravel()):
            write(a[order][:, order], b[order], xyz)
            assert solve("mmsolve A -b b -p amg").report["node_size"] == dim


def test_a_damped_body_and_a_negated_one():
    a, b, xyz = beam(6, 3)
    usual = steps("-p amg --coordinates xyz")
    for changed in (a * (1 + 0.05j), -a, a * 1j + 1e-5 * sp.identity(len(b))):
        write(changed, b, xyz)
        done = solve("mmsolve A -b b -p amg --coordinates xyz")
        assert done.iterations <= usual + 5 and residual(changed, done.x, b) <= 1e-8


def test_files_of_the_wrong_shape_get_one_line():
    a, _, xyz = beam(4, 3)
    save("short", xyz[:-7])
    save("wide", np.c_[xyz, xyz])
    for tool in ("mmsolve", "mmprecond"):
        refused(f"{tool} A --coordinates short", "short", f"expected {len(xyz)}")
        refused(f"{tool} A --coordinates wide", "wide", "2 or 3")
        refused(f"{tool} A --near-null xyz", "xyz", str(a.shape[0]))
    save("half", xyz[::2])
    refused("mmsolve A --coordinates half", "half", f"expected {len(xyz)}")
    refused("mmsolve A --coordinates xyz -p amg,block=2", "xyz", "block=2")
    save("flat", xyz[:, :2])
    assert "flat: not used" in run("mmsolve A -p amg --coordinates flat").said
    refused("mmsolve A -p amg,block=7", "block=7", "does not divide")


def test_stored_levels_and_threads_give_the_same_x():
    beam(9, 3)
    answers = [solve(f"mmsolve beam -p amg -j {j}").x for j in (1, 2, 3)]
    answers += [solve(f"mmprecond -p amg {form} beam | mmsolve").x for form in ("", "-B")]
    assert all(np.array_equal(x, answers[0]) for x in answers)


def tied(size):
    """Two beams, whose free ends are tied by multipliers through a mass matrix."""
    a, b, xyz = beam(size, 3, 2)
    face = np.flatnonzero(np.repeat(xyz[:, 0] == 2, 3))
    line = sp.diags([1.0, 4.0, 1.0], [-1, 0, 1], (size + 1, size + 1))
    mass = sp.kron(sp.kron(line, line), sp.identity(3)) @ sp.identity(len(b), format="csr")[face]
    c = sp.hstack([mass, -mass])
    whole = sp.bmat([[sp.block_diag([a, 5 * a]), c.T], [c, None]], format="csr")
    rhs = np.r_[b, -b, np.zeros((len(face), 1))]
    write(whole, rhs, np.r_[xyz, xyz])
    return whole, rhs


def test_tied_bodies_take_level_steps():
    spec, counts = "saddle,form=triangular,approximation=augmented,splitting=amg", []
    for size in (5, 10):
        a, b = tied(size)
        done = solve(f"mmsolve A -b b -p {spec} --coordinates xyz")
        assert residual(a, done.x, b) <= 1e-8
        assert steps("", f"mmprecond A -p {spec} --coordinates xyz") == done.iterations
        counts.append(done.iterations)
    assert counts[1] <= min(45, 1.4 * counts[0]), counts
    tied(12)
    assert "augmented" in solve("mmsolve A -b b -p auto,direct=no").report["preconditioner"]


def test_the_new_approximations_follow_their_formulas():
    whole, _ = tied(2)
    k = whole.toarray()
    n = len(k) - 27
    a, bt, c = k[:n, :n], k[:n, n:], k[n:, :n]
    lumped = c @ (bt / np.diag(a)[:, None])
    w = np.diag(lumped)
    run("mmprecond -p saddle,approximation=lumped A -o stored")
    ratio = get("precond.S", "stored").diagonal() / w
    assert np.allclose(ratio, ratio[0]) and ratio[0] > 1

    x = random_vectors(len(k))
    f, g = np.split(k @ x, [n])
    save("b", k @ x)
    y = -np.linalg.solve(lumped, g) - g / w[:, None] / 2
    u = np.linalg.solve(a + bt @ (c / w[:, None]) / 2, f + bt @ (g / w[:, None] / 2 - y))
    found = solve("mmsolve A -b b -p saddle,form=triangular,approximation=augmented --krylov gmres "
                  "--stop true --max-iter 1", 3).x.ravel()
    expected = np.r_[u, y].ravel()
    assert np.allclose(found, expected * (found @ expected) / (expected @ expected), 1e-8)


def test_stokes_flow_takes_level_steps():
    counts = []
    for size in (16, 48):
        run(f"mmgen stokes -n {size} -o flow")
        counts.append(solve("mmsolve flow -p saddle,form=triangular,approximation=lumped,"
                            "splitting=amg").iterations)
    assert counts[1] <= min(50, 1.4 * counts[0]), counts


main()
