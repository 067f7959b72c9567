"""Runs a module's test_* functions, each in an empty folder, and reports them as TAP."""

import io
import json
import os
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

PIPELINE = "mmscale | mmorder-xpablo | mmoverlap-obgp --rounds 10 | mmprecond"
SAMPLES = Path(__file__).resolve().parent.parent / "samples"
KRYLOV = ["gmres", "fgmres", "cg", "minres", "bicgstab", "richardson"]


class Skip(Exception):
    pass


def data(*parts):
    path = Path(os.environ.get("MMKIT_DATA", "/nonexistent"), *parts)
    if not path.exists():
        raise Skip("needs MMKIT_DATA")
    return path


def run(command, status=0, stdin=b""):
    """Run a pipeline, which must end with `status`, or one of several."""
    done = subprocess.run(["bash", "-o", "pipefail", "-c", command], input=stdin,
                          capture_output=True, timeout=300)
    done.said = done.stderr.decode()
    allowed = status if isinstance(status, tuple) else (status,)
    assert done.returncode in allowed, f"{command}: status {done.returncode}\n{done.said}"
    return done


def parse(content):
    return scipy.io.mmread(io.BytesIO(content))


def get(name, path):
    return parse(run(f"mmget {name} {path}").stdout)


def info(arguments):
    return json.loads(run(f"mminfo --json {arguments}").stdout)


def refused(command, *words, status=1):
    """The command fails with one line that holds all the words."""
    done = run(command, status)
    assert not done.stdout and done.said.count("\n") == 1, done.said
    assert all(word in done.said for word in words), done.said


def needs(library, probe):
    """Skip if this build says that it lacks an optional library."""
    if f"without {library}" in run(probe, (0, 1, 2)).said:
        raise Skip(f"built without {library}")


def save(path, matrix, **keywords):
    if not sp.issparse(matrix):
        matrix = np.asarray(matrix) * 1.0
        matrix = matrix.reshape(len(matrix), -1)
    with open(path, "wb") as file:
        scipy.io.mmwrite(file, matrix, precision=17, **{"symmetry": "general", **keywords})


def solve(command, status=0):
    """Run a pipeline that ends in mmsolve; the result also has x and the report."""
    Path("report.json").unlink(missing_ok=True)
    done = run(f"{command} --report report.json", status)
    done.x = parse(done.stdout) if done.stdout else None
    if Path("report.json").exists():
        done.report = json.loads(Path("report.json").read_text())
        done.iterations = done.report["iterations"]
    return done


def residual(a, x, b):
    """The largest relative residual among the columns."""
    b = np.asarray(b).reshape(x.shape)
    size = np.abs(b).max(axis=0)
    return max(np.linalg.norm((b - a @ x) / size, axis=0) / np.linalg.norm(b / size, axis=0))


def tridiagonal(n):
    return sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n), format="csr")


def grid(side, wind=0.0):
    """Convection and diffusion on a square; Hermitian for an imaginary wind."""
    line = tridiagonal(side) + wind * sp.diags([-1.0, 1.0], [-1, 1], shape=(side, side))
    return sp.kronsum(line, line, format="csr")


def scrambled(a, seed):
    """With shuffled rows, and rows and columns of very different sizes."""
    rng = np.random.default_rng(seed)
    r, c = (sp.diags(10 ** rng.uniform(-2, 2, a.shape[0])) for _ in range(2))
    return (r @ a @ c).tocsr()[rng.permutation(a.shape[0])]


def random_vectors(n, columns=1, seed=0, imaginary=False):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((n, columns))
    return x + 1j * rng.standard_normal((n, columns)) if imaginary else x


def main():
    module = vars(sys.modules["__main__"])
    names = [name for name in module if name.startswith("test_")]
    names = [name for name in names if name in sys.argv[1:] or len(sys.argv) == 1]
    print(f"1..{len(names)}")
    for number, name in enumerate(names, 1):
        title = f"{number} {name[5:].replace('_', ' ')}"
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            try:
                module[name]()
                print(f"ok {title}")
            except Skip as reason:
                print(f"ok {title} # SKIP {reason}")
            except Exception:
                print(f"not ok {title}")
                print("".join(f"# {line}\n" for line in traceback.format_exc().splitlines()))
            os.chdir("/")
        sys.stdout.flush()
