"""Forward-looking choice of where to spend each day (Cunat and Zymek 2020, section 2.1).

Everything is in deviations from the steady state, scaled by the mobility elasticity theta. So
`place_values` are theta times the change in each log place value (eq. 4), and `inclusive_values`
the log change in the denominator of eq. 3. Levels would overflow: their logs are about 43,000.
Arrays hold a batch of policies on their first axis, so that one matrix product serves them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epinomics.support.arrays import Floats, Integers


class Barriers:
    """Numbered patterns of openness by place: 1 is normal, and 0 lets nobody in or out.

    A move is as open as the less open of its two ends. That is a sum of layers, each a weight on
    the moves among a set of places, so no pattern needs a matrix of its own.
    """

    def __init__(self, patterns: Sequence[Floats]) -> None:
        levels = [np.unique(pattern[pattern > 0]) for pattern in patterns]
        layers = max(1, *map(len, levels))
        self.weights = np.zeros((len(patterns), layers))
        self.members = np.zeros((len(patterns), layers, len(patterns[0])))
        for number, (pattern, distinct) in enumerate(zip(patterns, levels, strict=True)):
            self.weights[number, : len(distinct)] = np.diff(distinct, prepend=0)
            self.members[number, : len(distinct)] = pattern >= distinct[:, None]
        self.open = np.array(patterns) > 0

    def spread(self, values: Floats, matrix: Floats, pattern: Integers) -> Floats:
        """`values`, shape (policy, row, place), times the matrix as each pattern thins it."""
        out = np.zeros(values.shape)
        for layer in range(self.weights.shape[1]):
            if len(live := np.flatnonzero(self.weights[pattern, layer])):
                inside = self.members[pattern[live], layer][:, None]
                sent = values[live] * (inside * self.weights[pattern[live], layer, None, None])
                out[live] += (sent.reshape(-1, len(matrix)) @ matrix).reshape(sent.shape) * inside
        return out


@dataclass(frozen=True)
class Mobility:
    """Normal times, as shares of each origin's people per day.

    `moves` has shape (origin, destination) and a zero diagonal. Those who remain are `stays`.
    """

    moves: Floats
    stays: Floats
    attraction: Floats  # theta times log place value, up to a constant (eq. 16)
    discount: float  # per day

    @classmethod
    def from_gravity(cls, access: Floats, attraction: Floats, discount: float) -> "Mobility":
        """Eq. 18, with the sign of the destination effect corrected. `access` is used up."""
        access += attraction
        access -= access.max(axis=1, keepdims=True)
        shares = np.exp(access, out=access)
        shares /= shares.sum(axis=1, keepdims=True)
        stays = np.diag(shares).copy()
        np.fill_diagonal(shares, 0)
        return cls(shares, stays, attraction, discount)

    @property
    def connectivity(self) -> Floats:
        """The log denominator of eq. 3 in normal times, when staying is free. Shape (place,)."""
        return np.asarray(self.attraction - np.log(self.stays))

    @property
    def flow_utility(self) -> Floats:
        """Theta times log u, up to a constant (eq. 7). Shape (place,)."""
        return self.attraction - self.discount * self.connectivity

    @property
    def confined_for_ever(self) -> Floats:
        """Eq. 8: the inclusive values when nobody will ever move again. Shape (place,)."""
        return np.asarray(np.log(self.stays) / (1 - self.discount))

    @property
    def ease(self) -> Floats:
        """Eq. 17: tau to the power -theta, with 1 for staying. Shape (origin, destination)."""
        odds = (self.moves + np.diag(self.stays)) / self.stays[:, None]
        return np.asarray(odds * np.exp(self.attraction[:, None] - self.attraction))

    def steady_state(self) -> Floats:
        """The shares of people that daily moves leave unchanged. Shape (place,)."""
        balance = self.moves.T - np.diag(1 - self.stays)
        balance[-1] = 1
        return np.asarray(np.linalg.solve(balance, np.eye(1, len(balance), len(balance) - 1)[0]))

    def place_values(self, inclusive_values: Floats) -> Floats:
        """Eq. 4: the values of the day before these inclusive values. Shape (policy, place)."""
        return self.discount * inclusive_values

    def inclusive_values(
        self, place_values: Floats, barriers: Barriers, pattern: Integers
    ) -> Floats:
        """The value of the choice at each origin, from those of places. Shape (policy, place)."""
        pull, top = _pull(place_values, barriers, pattern)
        away = barriers.spread(pull[:, None], self.moves.T, pattern)[:, 0]
        with np.errstate(divide="ignore"):
            return np.asarray(np.logaddexp(np.log(self.stays) + place_values, np.log(away) + top))

    def move(
        self,
        people: Floats,
        *,
        place_values: Floats,
        inclusive_values: Floats,
        barriers: Barriers,
        pattern: Integers,
    ) -> Floats:
        """One day's moves (eq. 3) of `people`, shape (policy, compartment, place)."""
        pull, top = _pull(place_values, barriers, pattern)
        push = np.exp(np.minimum(top - inclusive_values, 600))
        arrivals = barriers.spread(people * push[:, None], self.moves, pattern) * pull[:, None]
        staying = self.stays * np.exp(place_values - inclusive_values)
        return np.asarray(people * staying[:, None] + arrivals)

    def move_as_usual(self, people: Floats) -> Floats:
        """One day's moves of `people`, shape (..., place), with no barriers in sight."""
        arrivals = people.reshape(-1, len(self.stays)) @ self.moves
        return people * self.stays + arrivals.reshape(people.shape)


def _pull(place_values: Floats, barriers: Barriers, pattern: Integers) -> tuple[Floats, Floats]:
    """exp(place_values - top), and `top`: the best value among places that can be reached."""
    top = np.where(barriers.open[pattern], place_values, place_values.min()).max(
        axis=1, keepdims=True
    )
    return np.exp(np.minimum(place_values - top, 0)), top
