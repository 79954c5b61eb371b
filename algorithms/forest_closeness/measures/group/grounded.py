"""What the greedy needs of M, the inverse of the augmented Laplacian without a group's rows and
columns. M is never stored.

Vectors have n + 1 entries, the root's last, and M is zero at the group's vertices. With only the
first vertex s in the group, M_uv = Omega_uv - Omega_us - Omega_sv + Omega_ss, where Omega is zero
at the root.

diag(Omega^2) is minus the derivative of diag((sI + alpha L)^-1) at s = 1. One inversion at the
complex ground 1 + ih gives both diagonals, with no difference taken and so no digits lost.
"""

from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from ...runtime.jit import Array
from ...system import System

# h. Its square is below rounding, and it is far from underflow.
_STEP = 1e-20


def stepped(system: System) -> System:
    return replace(system, ground=system.finite_ground + _STEP * 1j)


def split_diagonal(diagonal: Array) -> tuple[Array, Array]:
    """From that of a `stepped` system's inverse, those of the inverse and of its square."""
    return diagonal.real.copy(), diagonal.imag / -_STEP


class Diagonals(NamedTuple):
    """Those of M and M^2 without the root's entries, and M's trace: the group's farness."""

    entries: Array
    squares: Array
    farness: float


class Grounded(Protocol):
    """`diagonal` and `squares` are the diagonals of Omega and Omega^2. `width` is the number of
    vectors that `times` should be given at once, and `dtype` the precision of its results."""

    diagonal: Array
    squares: Array
    exact: bool
    width: int
    dtype: Any

    def most_central(self) -> int: ...

    def ground_first(self, v: int, capacity: int) -> tuple[Array, Array]:
        """Begin the group. Returns Omega e_v and Omega^2 e_v."""

    def restart(self, group: list[int]) -> Diagonals:
        """Begin anew from this group, because the steps since the last beginning have cancelled
        too many digits. Raises `StalledError` if that cannot be done."""

    def columns(self, vertices: list[int], out: list[Array]) -> None:
        """M e_v for each vertex."""

    def times(self, vectors: list[Array], out: list[Array]) -> None:
        """M times each vector, as precisely as the choice needs."""

    def update(self, changes: list[tuple[Array, float, float]], chosen: Array) -> None:
        """From each pair of vectors, with its numbers a and b, take a times the `chosen` pair, and
        from its second vector also b times the first of those."""

    def ground(self, v: int, u: Array, others: list[int]) -> None:
        """Add v, which takes uu' off M. Only `others` may follow without a call of `columns`."""
