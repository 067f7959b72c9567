"""A linear system that all contestants get alike, and the one test of their answers."""

import functools
import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse  # type: ignore

from measure import quote, shell

TOLERANCE = 1e-8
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


def write_vector(path: Path, vector: Any) -> None:
    field, n = "complex" if np.iscomplexobj(vector) else "real", len(vector)
    directory = f"%%mmkit stream 1\n%%mmkit body general array {field} {n} 1 {n}\n".encode()
    with path.open("wb") as file:
        for part in MAGIC + struct.pack("<qi", len(directory), 1), directory, vector.tobytes():
            for at in range(0, len(part), CHUNK):
                chunk = part[at:at + CHUNK]
                file.write(chunk + struct.pack("<I", zlib.crc32(chunk)))


class System:
    """The bare matrix of what a command writes, and b = A x for a seeded random x."""

    def __init__(self, stem: Path, command: str) -> None:
        self.matrix, self.rhs, self.solution = (Path(f"{stem}.{end}") for end in "Abx")
        shell(f"{command} -B -q | mmget -B -q matrix -o {quote(self.matrix)}")
        self.a = read_body(self.matrix)
        self.n: int = self.a.shape[0]
        self.is_complex = bool(np.iscomplexobj(self.a))
        self.b = self.a @ np.random.default_rng(0).standard_normal(self.n)
        write_vector(self.rhs, self.b)

    def accepts(self, x: Any) -> bool:
        """The sums avoid BLAS, whose threads would spin on into the next measurement."""
        if x.shape != self.b.shape:
            return False
        with np.errstate(all="ignore"):
            r, b = (np.sum(np.abs(v) ** 2) for v in (self.b - self.a @ x, self.b))
        return bool(r <= TOLERANCE ** 2 * b)

    @functools.cached_property
    def traits(self) -> set[str]:
        """What a peer may need. "positive" is as near to definite as can be told cheaply."""
        def equals(other: Any) -> bool:
            return bool(abs(self.a - other).max() <= 1e-14 * abs(self.a).max())

        symmetric = equals(self.a.T)
        hermitian = equals(self.a.conj().T) if self.is_complex else symmetric
        found = {"real": not self.is_complex, "complex": self.is_complex, "symmetric": symmetric,
                 "hermitian": hermitian, "positive": hermitian and self.a.diagonal().real.min() > 0}
        return {trait for trait, holds in found.items() if holds}
