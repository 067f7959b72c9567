"""mmsolve with no method named: its choices, its escalation, and its limits."""

import json
import re
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from harness import (get, grid, info, load, main, needs_plain_memory, random_vectors, refused,
                     residual, run, save, scaled_residual, scrambled, solve, tridiagonal)


def checked(a, command, columns=1):
    """Solve for a random x; SciPy confirms both residuals."""
    wanted = random_vectors(a.shape[0], columns)
    save("b", a @ wanted)
    done = solve(f"{command} -b b")
    assert residual(a, done.x, a @ wanted) <= 1e-8, command
    assert scaled_residual(a, done.x, a @ wanted) <= 1.01e-8, command
    done.error = np.linalg.norm(done.x - wanted) / np.linalg.norm(wanted)
    attempts = done.report.get("attempts", [])
    done.methods = [each["preconditioner"].split(",")[0] for each in attempts]
    return done


def generated(problem, flags="", columns=1):
    run(f"mmgen {problem} -B | mmget matrix -B -o A")
    return checked(sp.csr_matrix(get("matrix", "A")), f"mmsolve A {flags}", columns)


def test_each_kind_of_problem_gets_its_method():
    for problem, method, krylov in [("poisson -n 2000 -d 1", "direct", "fgmres"),
                                    ("poisson -n 300", "amg", "cg"),
                                    ("poisson -n 30 -d 3 --shift -4", "jacobi", "cg"),
                                    ("poisson -n 30 -d 3 --shift 0.3", "none", "minres"),
                                    ("helmholtz -n 24 -d 3", "ilu", "bicgstab"),
                                    ("oseen -n 24 --staggered", "direct", "fgmres")]:
        done = generated(problem)
        assert (done.methods, done.report["krylov"]) == ([method], krylov), (problem, done.methods)
        assert info("A")["auto"]["preconditioner"] == done.report["attempts"][0]["preconditioner"]


def test_unsymmetric_patterns_and_scalings_do_not_hide_an_easy_matrix():
    rng = np.random.default_rng(0)
    n = 40000
    links = sp.csr_matrix((np.ones(8 * n), rng.integers(0, n, (2, 8 * n))), (n, n))
    d, order = sp.diags(rng.uniform(0.5, 2, n)), rng.permutation(n)
    dominant = (10 * sp.eye(n) + links).tocsr()
    triangle = (sp.eye(n) + sp.tril(links, -1) / 4).tocsr()
    for a, first in [(dominant, "ilu"), (dominant[order], "ilu"), (d @ grid(200) @ d, "amg"),
                     (grid(200) @ d, "amg"), (triangle[order][:, order], "direct")]:
        save("A", a)
        done = checked(a.tocsr(), "mmsolve A")
        assert done.methods == [first] and done.report["fill"] < 2.9, done.methods


def test_the_printed_command_repeats_the_choice():
    save("my matrix", scrambled(grid(30, 0.4), 1))
    save("b", random_vectors(900))
    done = solve("mmsolve 'my matrix' -b b --tol 1e-10")
    command = re.fullmatch(r"mmsolve: converged .*; to repeat: (.*)\n", done.said).group(1)
    assert command == done.report["command"] and "auto" not in command
    again = solve(command)
    assert np.array_equal(again.x, done.x) and again.report["tolerance"] == 1e-10


def troublesome(side=24):
    """Elliptic to look at, but indefinite and unsymmetric."""
    line = tridiagonal(side) + 0.02 * sp.diags([-1.0, 1.0], [-1, 1], shape=(side, side))
    bump = np.where(np.arange(side ** 3) % side ** 2 < side ** 2 // 3, 1.5, 0)
    return (sp.kronsum(sp.kronsum(line, line), line) - sp.diags(bump)).tocsr()


def test_a_losing_attempt_is_abandoned_and_its_progress_kept():
    a = troublesome()
    save("A", a)
    done = checked(a, "mmsolve -v A --history h")
    attempts = done.report["attempts"]
    assert len(attempts) > 1 and attempts[-1]["reason"] == "converged"
    assert attempts[0]["reason"] == "abandoned" and attempts[0]["iterations"] <= 75
    assert sum(each["iterations"] for each in attempts) == done.iterations
    assert all(each[key] in done.said for each in attempts for key in ("preconditioner", "why"))
    residuals = [each["residual"] for each in attempts if each["reason"] != "error"]
    assert residuals == sorted(residuals, reverse=True) and residuals[0] < 1e-2
    assert len(np.loadtxt("h")) == done.iterations + 1
    assert run("mmsolve -j 1 A -b b").stdout == run("mmsolve -j 3 A -b b").stdout
    assert len(checked(a, "mmsolve A", columns=3).methods) > 1
    assert solve("mmsolve A -b b --max-iter 12", status=3).iterations == 12


def test_the_report_ranks_the_candidates_and_no_thread_changes_them():
    reports = [generated("poisson -n 40 -d 3", f"-v -j {j}") for j in (1, 3)]
    done, ranked = reports[0], reports[0].report["candidates"]
    assert ranked == reports[1].report["candidates"]
    costs = [each["expected_seconds"] for each in ranked]
    assert costs == sorted(costs) and ranked[0]["preconditioner"] == "amg"
    assert all(f"of {each['preconditioner']}: " in done.said for each in ranked)
    assert done.report["attempts"][0]["predicted_seconds"] == ranked[0]["predicted_seconds"]

    # The forecasts of steps, against the steps that each method takes.
    for each in ranked:
        if each["preconditioner"] in ("amg", "ic", "jacobi"):
            steps = solve(f"mmsolve A -b b -p {each['preconditioner']}").iterations
            assert 1 / 3 < each["predicted_steps"] / steps < 3, (each, steps)


def test_an_analysis_is_made_once_and_gives_the_same_factors():
    done = generated("oseen -n 100 --staggered", "-v", columns=3)
    assert done.methods == ["direct"] and done.said.count("fronts of order") == 1
    assert np.array_equal(solve(done.report["command"]).x, done.x)


def test_what_mmprecond_stores_has_passed_a_trial():
    a = troublesome()
    save("A", a)
    first = checked(a, "mmsolve A -p auto,direct=no").report["attempts"][0]
    assert first["reason"] == "abandoned"
    run("mmprecond A -p auto,direct=no -B -o stored")
    stored = checked(a, "mmsolve stored --stop scaled").report["preconditioner"]
    assert stored.split(",")[0] != first["preconditioner"].split(",")[0]

    # It chooses for many solves.
    assert generated("poisson -n 150").methods == ["amg"]
    assert b"--precond direct" in run("mmprecond A").stdout


def test_no_set_up_runs_away_while_a_direct_solve_is_open():
    rng, n = np.random.default_rng(0), 4000
    a = sp.csr_matrix((rng.standard_normal(5 * n), rng.integers(0, n, (2, 5 * n))), (n, n))
    a = a + 1.5 * sp.eye(n)
    save("A", a)
    done = checked(a, "mmsolve -v A")
    assert done.methods[-1] == "direct" and "ilutp with shift" not in done.said


def test_a_trial_is_not_won_on_the_work_of_other_methods():
    a = (grid(60) @ grid(60)).tocsr()
    save("A", a)
    checked(a, "mmprecond A -p auto,direct=no | mmsolve --stop scaled")


def test_direct_and_max_fill_are_obeyed():
    done = generated("oseen -n 24", "-p auto,direct=no,max-fill=3")
    assert "direct" not in done.methods and done.report["fill"] <= 3
    assert generated("poisson -n 40", "-p auto,max-fill=1").report["fill"] <= 1


def test_many_right_hand_sides_favour_a_factorisation():
    assert generated("poisson -n 14 -d 3").methods != ["direct"]
    assert generated("poisson -n 14 -d 3", columns=200).methods == ["direct"]
    for spec in ["auto", "ilu --krylov bicgstab", "ic"]:
        outputs = {run(f"mmsolve -j {j} A -b b -p {spec}").stdout for j in (1, 3)}
        assert len(outputs) == 1


def test_badly_scaled_rows_do_not_hide_a_wrong_answer():
    a = (sp.diags(np.where(np.arange(3600) % 60 < 5, 1e9, 1)) @ grid(60, 0.1)).tocsr()
    save("A", a)
    assert checked(a, "mmsolve A -p auto,direct=no").error < 1e-5
    for method in ["gmres", "fgmres", "bicgstab"]:
        for spec in ["ilu", "block-gs,scale=product"]:
            assert checked(a, f"mmsolve A -p {spec} --krylov {method} --stop scaled").error < 1e-5
    done = solve("mmsolve A -b b -p none --max-iter 5000 --tol 1e-6")
    b = load("b")
    assert np.isclose(done.report["scaled_residual"], scaled_residual(a, done.x, b), rtol=1e-6)
    assert done.report["scaled_residual"] > 1e-2 and "warning: with each row divided" in done.said
    root = sp.diags(np.where(np.arange(3600) % 60 < 5, 1e9, 1))
    a = (root @ grid(60) @ root).tocsr()
    save("A", a)
    checked(a, "mmsolve A -p ic --krylov cg --stop scaled")


def test_failures_say_what_was_learned():
    done = solve("mmgen poisson -n 150 | mmsolve --tol 1e-18", status=3)
    assert "double precision" in done.said and len(done.report["attempts"]) == 1
    neumann = grid(20) - sp.diags(np.asarray(grid(20).sum(axis=1)).ravel())
    save("A", neumann)
    checked(neumann.tocsr(), "mmsolve A")
    signs = sp.diags((-1.0) ** np.arange(400))  # so that the null vector is not the constant one
    save("A", signs @ neumann @ signs)
    save("b", signs @ np.ones(400))
    done = solve("mmsolve A -b b", status=3)
    assert "singular" in done.said and "auto tried" in done.said


def test_a_memory_cap_is_respected():
    needs_plain_memory()
    done = generated("oseen -n 96 --staggered", "--max-memory 40M")
    assert "direct" not in done.methods and done.report["peak_memory_bytes"] <= 40 << 20
    run("mmgen poisson -n 40 -d 3 -B -o A; echo old > x")
    for flags in ["--max-memory 20M", "--max-memory 100M -p direct"]:
        refused(f"mmsolve A {flags} -o x --report r", "out of memory", "--max-memory", status=5)
        assert json.loads(Path("r").read_text())["status"] == 5
        assert Path("x").read_text() == "old\n"
    refused("mmsolve A --max-memory lots", "500M", status=2)


def interrupted(arguments, cue):
    with subprocess.Popen(["mmsolve", "-v", *arguments.split(), "-o", "x", "--report", "r"],
                          stderr=subprocess.PIPE, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        next(line for line in child.stderr if cue in line)
        time.sleep(0.05)
        child.send_signal(signal.SIGINT)
        assert "interrupted" in child.stderr.read() and child.wait() == 3
    assert "% unconverged:" in Path("x").read_text()[:2000]
    assert not json.loads(Path("r").read_text())["converged"]
    return load("x")


def test_an_interrupt_writes_the_best_iterate():
    a = tridiagonal(100000)
    save("A", a)
    save("b", random_vectors(100000))
    x = interrupted("A -b b -p none --krylov gmres --restart 5 --max-iter 100000000", "after 5 ")
    assert residual(a, x, load("b")) < 0.999
    run("mmgen poisson -n 40 -d 3 --wind 1 | mmput row-scale <(seq 64000) -B -o A")
    assert not interrupted("A -p direct,scale=product", "matching").any()
    run("mmgen poisson -n 60 -d 3 -B -o A")
    assert not interrupted("A -p direct,precision=double", "fronts of order").any()


main()
