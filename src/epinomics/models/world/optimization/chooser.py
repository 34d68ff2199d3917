"""The best targets for a planner, for one place, or for all places at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.dynamics.days import Trajectory
from epinomics.models.world.dynamics.losses import welfare_loss_pct, world_weights
from epinomics.models.world.optimization.screening import Screen
from epinomics.models.world.optimization.targets import Line, Targets
from epinomics.policy.nash import Equilibrium, Game, solve_nash
from epinomics.policy.search import GRID_POINTS, Payoff, Range, maximise
from epinomics.support.arrays import Floats

# Deaths grow exponentially with a target just above 1, so that is where welfare turns sharply.
_FOCUS = 1.05
# A loss below this, in percent, is within the solver's error. Gains are shares of at least this.
LEAST_STAKE = 1e-4


@dataclass(frozen=True)
class Optimum:
    """Targets by place, with the trajectories along the way or the evidence of an equilibrium."""

    targets: Floats
    line: dict[float, Trajectory] | None = None
    equilibrium: Equilibrium | None = None


def cares_of(world: World, cooperative: bool) -> Floats:
    """Row n turns every place's loss into the loss that n cares about, in units of its own."""
    weights = world_weights(world)
    return weights / weights[:, None] if cooperative else np.eye(len(weights))


class Chooser:
    """Searches one economy. Each search takes a `world`, which may value a life differently."""

    def __init__(self, targets: Targets) -> None:
        self.targets, self.settings = targets, targets.world.settings.optimize
        self.bounds = Range(self.settings.bounds[0], self.settings.bounds[1], _FOCUS)
        self._start = self.bounds.tidy(np.ones(len(targets.playing)))
        self._line = Line(targets, self._start, targets.playing)

    def planner(self, world: World, points: int = GRID_POINTS, *, for_all: bool = False) -> Optimum:
        """One target for all who play, for the sum of their welfare (eq. 15) or of everyone's."""
        weights = world_weights(world) * (self.targets.playing | for_all)

        def payoff(target: float) -> float:
            return -float(np.average(welfare_loss_pct(world, self._line(target)), weights=weights))

        scan = maximise(payoff, self.bounds, start=self._start[0], points=points, noise=1e-7)
        shown = np.union1d(self.bounds.grid(points), scan.best)
        return Optimum(np.full(len(weights), scan.best), {t: self._line(t) for t in shown.tolist()})

    def nash(self, world: World, *, cooperative: bool = False, prove: bool = True) -> Optimum:
        """Targets that no place would change, for its welfare or if `cooperative` the world's.

        Unless it is to `prove` this, only deviations near the screen's optima are solved in full.
        """
        cares = cares_of(world, cooperative)

        def losses(actions: Floats) -> Floats:
            return welfare_loss_pct(world, self.targets.trajectory(actions))

        def deviation(actions: Floats, place: int) -> Payoff:
            # Welfare needs far fewer digits than a result does, unless small places must see their
            # effect on large ones.
            enough = self.settings.tolerance * 1e-3 / np.abs(cares[place]).sum()
            tolerance = max(enough, world.settings.solver.tolerance)
            line = Line(self.targets, actions, np.arange(len(actions)) == place, tolerance)
            return lambda target: -float(cares[place] @ welfare_loss_pct(world, line(target)))

        game = Game(
            world.observations.places,
            self.bounds,
            payoffs=lambda actions: -cares @ losses(actions),
            stakes=lambda actions: np.maximum(np.abs(losses(actions)), LEAST_STAKE),
            deviation=deviation,
            screen=lambda actions: self._screen.around(world, actions, cooperative),
        )
        equilibrium = solve_nash(
            game,
            self._start,
            tolerance=self.settings.tolerance,
            max_rounds=self.settings.max_rounds,
            trust_screen=not prove,
        )
        return Optimum(equilibrium.actions, equilibrium=equilibrium)

    @cached_property
    def _screen(self) -> Screen:
        return Screen(self.targets, self._start)
