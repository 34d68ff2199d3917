"""The best path of a lever for each of several players, with the evidence that it is one.

Each round, every player minimises a cheap loss whose slope is the true one at the current paths.
The true losses then judge what is found from other starts, since a cheap loss favours the paths
that it was made at.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epinomics.errors import SolverError
from epinomics.support.arrays import Floats
from epinomics.support.messages import progress
from epinomics.support.threads import in_threads, one_thread
from epinomics.support.wording import count

# A path's loss and its gradient. Every step of a path lies between 0 and 1.
Smooth = Callable[[Floats], tuple[float, Floats]]
Paths = list[Floats]

_SAME_PATH = 0.02  # The root mean squared gap between two paths that are one optimum.


@dataclass(frozen=True)
class PathGame:
    """Each player chooses a path to lower its own entry of `losses`.

    Attributes
    ----------
    losses
        Given all paths, every player's true loss. Several are called at once, from threads.
    cheap
        Given all paths, each player's cheap loss as it alone moves, and its stake: what its gains
        are a share of.
    starts
        For each player, paths from which to look for other optima.
    change_cost
        Times the sum of squared changes from step to step, it is added to every loss.
    """

    players: Sequence[str]
    losses: Callable[[Paths], Floats]
    cheap: Callable[[Paths], tuple[list[Smooth], Floats]]
    starts: Sequence[Paths]
    change_cost: float = 0.0


class Certificate(NamedTuple):
    """One player's evidence, in shares of its stake. It is no proof of a global optimum."""

    largest_gain: float  # The true gain from the best deviation found.
    first_order_gap: float  # The most that the loss could fall if it were linear.
    starts: int
    starts_agreeing: int
    next_optimum_behind: float  # NaN if there is no other.


class BestPaths(NamedTuple):
    """There are no `certificates` unless they were asked for."""

    paths: Paths
    certificates: list[Certificate]
    rounds: int


def descend(loss: Smooth, start: Floats, precision: float = 1e-9) -> Floats:
    """The local minimum from `start`, for a loss whose changes matter at the order of 1."""
    from scipy.optimize import Bounds, minimize

    options = {"ftol": precision, "gtol": 0.0, "maxiter": 5000, "maxfun": 10_000}
    offset = loss(start)[0]  # The precision is relative, so a large constant would loosen it.

    def from_zero(path: Floats) -> tuple[float, Floats]:
        value, gradient = loss(path)
        return value - offset, gradient

    found = minimize(
        from_zero, start, jac=True, method="L-BFGS-B", bounds=Bounds(0, 1), options=options
    )  # type: ignore[call-overload, unused-ignore]
    return np.asarray(found.x)


def with_change_cost(loss: Smooth, weight: float, stake: float = 1.0) -> Smooth:
    """The loss and the cost of changing policy, over the stake."""

    def total(path: Floats) -> tuple[float, Floats]:
        (value, gradient), changes = loss(path), path[1:] - path[:-1]
        gradient[1:] += 2 * weight * changes
        gradient[:-1] -= 2 * weight * changes
        return (value + weight * float(changes @ changes)) / stake, gradient / stake

    return total


@one_thread()
def solve_paths(
    game: PathGame, start: Paths, *, tolerance: float, max_rounds: int, certify: bool = True
) -> BestPaths:
    """Best responses, until no player is found to gain more than `tolerance` of its stake.

    Unless it is to `certify` that, it stops at the nearest local optimum of the cheap losses.

    Raises
    ------
    SolverError
        If the rounds run out.
    """
    paths, pace, last, settled = start, 1.0, np.inf, 1e-3 if certify else 0.1
    with progress("Improving the paths", None) as advance:
        for rounds in range(1, max_rounds + 1):
            cheap, stakes = game.cheap(paths)
            totals = [
                with_change_cost(loss, game.change_cost, stake)
                for loss, stake in zip(cheap, stakes, strict=True)
            ]
            responses = list(map(descend, totals, paths))
            gains = np.array(
                [
                    f(old)[0] - f(new)[0]
                    for f, old, new in zip(totals, paths, responses, strict=True)
                ]
            )
            advance(1)
            if gains.max() > tolerance * (1 if rounds == max_rounds else settled):
                # Players who move at once can overshoot each other.
                pace, last = pace / 2 if gains.max() > last else pace, gains.max()
                paths = [x + pace * (new - x) for x, new in zip(paths, responses, strict=True)]
                continue
            if not certify:
                return BestPaths(responses, [], rounds)
            certificates, best = _certify(game, paths, responses, totals, stakes)
            gains = np.array([certificate.largest_gain for certificate in certificates])
            if gains.max() <= tolerance:
                return BestPaths(paths, certificates, rounds)
            paths, pace, last = best, 1.0, np.inf
    worst = int(gains.argmax())
    raise SolverError(
        f"No best paths after {count(max_rounds, 'round')}: '{game.players[worst]}' could still "
        f"remove {gains[worst]:.2%} of its loss. Allow more rounds, or longer steps."
    )


def _certify(
    game: PathGame, paths: Paths, responses: Paths, totals: list[Smooth], stakes: Floats
) -> tuple[list[Certificate], Paths]:
    """Each player's certificate, and the best path that it found."""
    standing = game.losses(paths)

    def check(n: int) -> tuple[Certificate, Floats]:
        def same(one: Floats, other: Floats) -> bool:
            return bool(np.sqrt(np.mean((one - other) ** 2)) < _SAME_PATH)

        def true_gain(path: Floats) -> float:
            loss = game.losses([*paths[:n], path, *paths[n + 1 :]])[n]
            rougher = np.sum(np.diff(path) ** 2) - np.sum(np.diff(paths[n]) ** 2)
            return float((standing[n] - loss - game.change_cost * rougher) / stakes[n])

        found = [responses[n], *(descend(totals[n], x, 1e-7) for x in game.starts[n])]
        optima: Paths = []
        for path in sorted(found, key=lambda path: totals[n](path)[0]):
            if not any(same(path, known) for known in optima):
                optima.append(path)
        gains = np.array([true_gain(path) for path in optima])
        others = [gain for gain, x in zip(gains, optima, strict=True) if not same(x, paths[n])]
        gradient = totals[n](paths[n])[1]
        certificate = Certificate(
            largest_gain=max(gains.max(), 0.0),
            first_order_gap=float(np.maximum(gradient * paths[n], gradient * (paths[n] - 1)).sum()),
            starts=len(found),
            starts_agreeing=sum(same(path, paths[n]) for path in found),
            next_optimum_behind=-max(others, default=np.nan),
        )
        return certificate, optima[gains.argmax()] if gains.max() > 0 else paths[n]

    checked = in_threads("Looking for better deviations", check, len(paths))
    return [certificate for certificate, _ in checked], [path for _, path in checked]
