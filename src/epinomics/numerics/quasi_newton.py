"""The fast solver's parts: steps from one fixed Jacobian, sharpened by Anderson mixing.

The steps are cheap but can fail far from where the Jacobian was taken, and the matrix grows with
the square of the unknowns. `roots.find_root` is the fallback in both cases.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from epinomics.numerics.roots import Residuals
from epinomics.support.arrays import Floats, Integers
from epinomics.support.compiling import compiled, compiled_sum

# Single precision halves the memory read per step. It affects the speed of convergence, never
# the answer, which the residuals decide.
Inverse = NDArray[np.float32]

Item = TypeVar("Item")
Four = tuple[Item, Item, Item, Item]

MOST_UNKNOWNS = 2000
_MEMORY = 16
_DIFFERENCE_STEP = 1e-7


class Mixer(NamedTuple):
    """The last steps of one search."""

    basis: Floats  # (memory, unknown): orthonormal changes in the Newton step
    images: Floats  # (memory, unknown): the changes in its end point that go with them
    step: Floats  # (unknown,): the step before mixing
    last_step: Floats  # (unknown,)
    last_x: Floats  # (unknown,)
    residuals: Inverse  # (unknown,): a copy in single precision
    used: Integers  # (1,): rows of `basis` in use, or -1 before the first step


def inverse_jacobian(residuals: Residuals, x: Floats) -> Inverse:
    """Minus the inverse of the Jacobian at `x`, by finite differences. Shape (x.size, x.size)."""
    base, moved = residuals(x), x.copy()
    columns = np.empty((x.size, x.size))
    for index in range(x.size):
        moved.flat[index] += _DIFFERENCE_STEP
        columns[index] = (base - residuals(moved)).ravel() / _DIFFERENCE_STEP
        moved.flat[index] = x.flat[index]
    return np.ascontiguousarray(np.linalg.inv(columns.T), dtype=np.float32)


@compiled
def new_mixer(size: int, memory: int = _MEMORY) -> Mixer:
    """An empty memory for `size` unknowns."""
    return Mixer(
        basis=np.empty((memory, size)),
        images=np.empty((memory, size)),
        step=np.empty(size),
        last_step=np.empty(size),
        last_x=np.empty(size),
        residuals=np.empty(size, np.float32),
        used=np.full(1, -1, np.int64),
    )


@compiled
def largest(residuals: Floats) -> float:
    """The largest absolute value, or infinity if any is not a number."""
    worst, total = 0.0, 0.0
    for i in range(len(residuals)):
        worst = max(worst, abs(residuals[i]))
        total += residuals[i]
    return worst if np.isfinite(total) else np.inf


@compiled_sum
def dot(a: Floats, b: Floats) -> float:
    """The inner product, for compiled code."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@compiled_sum
def _rows_times(inverse: Inverse, rows: Four[int], vector: Inverse) -> Four[np.float32]:
    """Four rows at once, which keeps more of the matrix on its way from memory."""
    a = b = c = d = np.float32(0.0)
    for i in range(len(vector)):
        a += inverse[rows[0], i] * vector[i]
        b += inverse[rows[1], i] * vector[i]
        c += inverse[rows[2], i] * vector[i]
        d += inverse[rows[3], i] * vector[i]
    return a, b, c, d


@compiled
def _newton_step(inverse: Inverse, residuals: Floats, mixer: Mixer) -> None:
    single, step, last = mixer.residuals, mixer.step, len(residuals) - 1
    for i in range(len(residuals)):
        single[i] = residuals[i]
    for row in range(0, len(residuals), 4):
        rows = (row, min(row + 1, last), min(row + 2, last), min(row + 3, last))
        step[rows[0]], step[rows[1]], step[rows[2]], step[rows[3]] = _rows_times(
            inverse, rows, single
        )


@compiled
def _remember(x: Floats, mixer: Mixer) -> None:
    """Add the latest change in the step to the basis, by Gram-Schmidt."""
    basis, images, step = mixer.basis, mixer.images, mixer.step
    used = mixer.used[0] % len(basis)
    new, image = basis[used], images[used]
    for i in range(len(x)):
        new[i] = step[i] - mixer.last_step[i]
        image[i] = new[i] + x[i] - mixer.last_x[i]
    before = dot(new, new)
    for k in range(used):
        overlap = dot(basis[k], new)
        for i in range(len(x)):
            new[i] -= overlap * basis[k, i]
            image[i] -= overlap * images[k, i]
    after = dot(new, new)
    if after <= 1e-10 * before:
        mixer.used[0] = 0
        return
    scale = 1 / np.sqrt(after)
    for i in range(len(x)):
        new[i] *= scale
        image[i] *= scale
    mixer.used[0] = used + 1


@compiled
def take_step(inverse: Inverse, x: Floats, residuals: Floats, mixer: Mixer) -> None:
    """Move `x` towards the root, given its `residuals`."""
    _newton_step(inverse, residuals, mixer)
    _mix(x, mixer)


@compiled
def take_fixed_point_step(x: Floats, residuals: Floats, mixer: Mixer) -> None:
    """Move `x` towards the fixed point of a map f, given `residuals` of f(x) - x."""
    for i in range(len(residuals)):
        mixer.step[i] = residuals[i]
    _mix(x, mixer)


@compiled
def _mix(x: Floats, mixer: Mixer) -> None:
    """Move `x` by `mixer.step`, corrected by what the earlier steps have shown."""
    step = mixer.step
    if mixer.used[0] < 0:
        mixer.used[0] = 0
    else:
        _remember(x, mixer)
    for i in range(len(x)):
        mixer.last_x[i], mixer.last_step[i] = x[i], step[i]
        x[i] += step[i]
    for k in range(mixer.used[0]):
        weight = dot(mixer.basis[k], step)
        for i in range(len(x)):
            x[i] -= weight * mixer.images[k, i]
