"""A linear system that all contestants get alike, and the one test of their answers."""

import functools
import math
import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse  # type: ignore

from measure import quote, shell

TOLERANCE = 1e-8
MAX_TOLERANCE = 1e-4  # a rounding error above this suggests a singular matrix and a huge x
MIRRORED_SHARE = 0.9  # of the entries, in a pattern that counts as symmetric
# The binary form, as in mmkit(5).
MAGIC, PREAMBLE, CHUNK = b"\x89MMK\r\n\x1a\n", 24, 262144


def read_body(path: Path) -> Any:
    """The body of a binary stream: a sparse matrix, or an array's values in one vector."""
    with path.open("rb") as file:
        length, = struct.unpack_from("<q", file.read(PREAMBLE), len(MAGIC))
        directory = b"".join(file.read(min(CHUNK, length - at) + 4)[:-4]
                             for at in range(0, length, CHUNK))
        data = bytearray()
        while chunk := file.read(CHUNK + 4):
            data += chunk[:-4]
    layout, field, *sizes = directory.split(b"\n%%mmkit body ")[1].split()[1:6]
    rows, columns, entries = map(int, sizes)
    scalar = "<c16" if field == b"complex" else "<f8"
    if layout == b"array":
        return np.frombuffer(data, scalar, entries)
    start = np.insert(np.frombuffer(data, "<i8", rows), 0, 0)
    index = np.frombuffer(data, "<i4", entries, 8 * rows).copy()
    value = np.frombuffer(data, scalar, entries, 8 * rows + 4 * entries).copy()
    return scipy.sparse.csr_matrix((value, index, start), (rows, columns))


def write_body(path: Path, layout: str, shape: tuple[int, int], *arrays: Any) -> None:
    """A binary stream with these arrays, of which the last holds the values."""
    field = "complex" if np.iscomplexobj(arrays[-1]) else "real"
    directory = (f"%%mmkit stream 1\n%%mmkit body general {layout} {field} "
                 f"{shape[0]} {shape[1]} {arrays[-1].size}\n").encode()
    data = b"".join(array.tobytes() for array in arrays)
    with path.open("wb") as file:
        for part in MAGIC + struct.pack("<qi", len(directory), 1), directory, data:
            for at in range(0, len(part), CHUNK):
                chunk = part[at:at + CHUNK]
                file.write(chunk + struct.pack("<I", zlib.crc32(chunk)))


def write_columns(path: Path, columns: Any) -> None:
    """A vector, or an array with a vector in each row."""
    n = columns.shape[-1]
    write_body(path, "array", (n, columns.size // n), columns)


def write_matrix(path: Path, a: Any) -> None:
    """A matrix in compressed rows, without its zeros."""
    a.eliminate_zeros()
    a.sort_indices()
    write_body(path, "rows", a.shape, a.indptr[1:].astype("<i8"), a.indices.astype("<i4"), a.data)


def norm(vector: Any) -> float:
    """The sum avoids BLAS, whose threads would spin on into the next measurement."""
    with np.errstate(all="ignore"):
        return math.sqrt(np.sum(np.abs(vector) ** 2))


class System:
    """The bare matrix of what a command writes, and b. That is the first column of the file
    `rhs`, or else A x for a seeded random x."""

    def __init__(self, stem: Path, command: str, rhs: Path | None = None) -> None:
        self.matrix, self.rhs, self.solution = (Path(f"{stem}.{end}") for end in "Abx")
        shell(f"{command} -B -q | mmget -B -q matrix -o {quote(self.matrix)}")
        self.a = read_body(self.matrix)
        self.n: int = self.a.shape[0]
        self.is_complex = bool(np.iscomplexobj(self.a))
        self.tolerance = TOLERANCE
        if rhs:
            shell(f"mmconvert {quote(rhs)} -B -q | mmget -B -q matrix -o {quote(self.rhs)}")
            given = read_body(self.rhs)
            first = given[:, 0].toarray() if scipy.sparse.issparse(given) else given[:self.n]
            self.b = first.reshape(1, self.n).astype(self.a.dtype, casting="safe")
            write_columns(self.rhs, self.b)
        else:
            self.draw_columns(1)

    def draw_columns(self, count: int) -> None:
        """Replace b by this many products A x. Each is a row of self.b."""
        random = np.random.default_rng(0)
        self.b = np.array([self.a @ random.standard_normal(self.n) for _ in range(count)])
        write_columns(self.rhs, self.b)

    def accepts(self, x: Any) -> bool:
        """Whether every column meets the tolerance; x has them one after another."""
        return x.size == self.b.size and all(
            norm(b - self.a @ column) <= self.tolerance * norm(b)
            for b, column in zip(self.b, x.reshape(self.b.shape)))

    def relax_tolerance(self, x: Any) -> bool:
        """Merely rounding x leaves a residual of up to eps || |A| |x| ||. If that exceeds the
        tolerance, raise the tolerance to the next power of ten above it, and return True."""
        if x.size != self.n:
            return False
        rounding = np.finfo(float).eps / 2 * norm(abs(self.a) @ abs(x)) / norm(self.b)
        if not self.tolerance < rounding <= MAX_TOLERANCE:
            return False
        self.tolerance = 10.0 ** math.ceil(math.log10(rounding))
        return True

    @functools.cached_property
    def traits(self) -> set[str]:
        """What a peer may need. "positive" is as near to definite as can be told cheaply."""
        def equals(other: Any) -> bool:
            return bool(abs(self.a - other).max() <= 1e-14 * abs(self.a).max())

        symmetric = equals(self.a.T)
        hermitian = equals(self.a.conj().T) if self.is_complex else symmetric
        pattern = self.a != 0
        mirrored = symmetric or pattern.multiply(pattern.T).nnz >= MIRRORED_SHARE * pattern.nnz
        found = {"real": not self.is_complex, "complex": self.is_complex, "symmetric": symmetric,
                 "hermitian": hermitian, "positive": hermitian and self.a.diagonal().real.min() > 0,
                 "mirrored": mirrored}
        return {trait for trait, holds in found.items() if holds}
