"""The world as a function of each place's path of containment."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epinomics.models.world.dynamics.days import INFECTIOUS, STRINGENCY, Trajectory
from epinomics.models.world.dynamics.losses import welfare_loss_pct
from epinomics.models.world.optimization.chooser import LEAST_STAKE, cares_of
from epinomics.models.world.optimization.paths.alone import Alone, end_penalty
from epinomics.models.world.optimization.paths.prices import Linearised, Prices
from epinomics.models.world.optimization.targets import Targets
from epinomics.models.world.policies import Plan
from epinomics.policy.paths import BestPaths, PathGame, Paths, Smooth, solve_paths
from epinomics.support.arrays import Floats, Integers

# Other optima are sought from the paths that these targets give: from total lockdown to none.
_STARTING_TARGETS = (0.0, 0.7, 1.0, 1.3, 1e3)


@dataclass(frozen=True)
class Steps:
    """Paths for the places that play and have an epidemic, each from its onset.

    `constant` are the targets whose illness at the end is allowed without a penalty.
    """

    targets: Targets
    constant: Floats
    cooperative: bool
    penalised: bool = True

    @cached_property
    def players(self) -> list[int]:
        """Positions among the places."""
        return np.flatnonzero(self.targets.playing & ~self.targets.world.spared).tolist()

    @cached_property
    def by_day(self) -> list[Integers]:
        """For each player, the step of every day from its onset. All step on the same days."""
        world = self.targets.world
        by_day = np.arange(len(world.observations.days)) // world.settings.optimize.step_days
        onsets = world.observations.onset[self.players]
        return [by_day[onset:] - by_day[onset] for onset in onsets]

    @cached_property
    def _untargeted(self) -> Plan:
        return self.targets.plan(np.full(len(self.constant), 1e300))

    def plan(self, paths: Paths) -> Plan:
        """Levels for the players, and the baseline policy for the others."""
        level = self._untargeted.level.copy()
        for n, steps, path in zip(self.players, self.by_day, paths, strict=True):
            level[-len(steps) :, n] = path[steps]
        return self._untargeted._replace(level=level)

    def daily(self, plan: Plan) -> Floats:
        """The days of the timeline under any plan."""
        return self.targets.solver.daily(plan, self.targets.solver.solve(plan))[: len(plan.level)]

    def means(self, plan: Plan) -> Paths:
        """Each step's mean stringency under any plan."""
        stringency = self.daily(plan)[:, STRINGENCY]
        return [
            np.bincount(steps, stringency[-len(steps) :, n]) / np.bincount(steps)
            for n, steps in zip(self.players, self.by_day, strict=True)
        ]

    def holding(self, targets: Floats) -> Paths:
        """The paths nearest to constant targets."""
        return self.means(self.targets.plan(targets))

    def without_penalties(self) -> "Steps":
        """The same choice, for welfare alone."""
        return replace(self, penalised=False)

    def game(self) -> PathGame:
        """Each player's loss is in points of its own welfare."""
        solver, world = self.targets.solver, self.targets.world
        options, cares = world.settings.optimize, cares_of(world, self.cooperative)
        allowed = self.daily(self.targets.plan(self.constant))[-1, INFECTIOUS]
        weights = options.end_penalty * self.penalised * np.isin(range(len(cares)), self.players)
        near: list[Trajectory] = []  # Every solve starts from the last linearisation.

        def penalties(daily: Floats) -> Floats:
            """Each place's, and its derivative."""
            ill = daily[len(world.observations.days) - 1, INFECTIOUS]
            return np.array(list(map(end_penalty, ill, allowed, weights))).T

        def losses(paths: Paths) -> Floats:
            plan = self.plan(paths)
            trajectory = solver.solve(plan, near[0].unknowns if near else None)
            own = welfare_loss_pct(world, trajectory) + penalties(solver.daily(plan, trajectory))[0]
            return np.asarray(cares[self.players] @ own)

        def cheap(paths: Paths) -> tuple[list[Smooth], Floats]:
            plan = self.plan(paths)
            near[:] = [solver.solve(plan)]
            around = Linearised(solver, plan, near[0])
            on_last_day = penalties(around.daily)[1]
            shared = around.prices(cares[0], on_last_day) if self.cooperative else None
            alone: list[Smooth] = []
            for n, steps in zip(self.players, self.by_day, strict=True):
                if shared:  # One loss for all, in each player's own unit.
                    prices = Prices(*(values * cares[n, 0] for values in shared))
                else:
                    prices = around.prices(cares[n], on_last_day)
                alone.append(Alone(around, prices, n, steps, (allowed[n], weights[n])))
            own = np.abs(welfare_loss_pct(world, near[0]))[self.players]
            return alone, np.maximum(own, LEAST_STAKE)

        rivals = [self.holding(np.full(len(cares), target)) for target in _STARTING_TARGETS]
        return PathGame(
            players=[world.observations.places[n] for n in self.players],
            losses=losses,
            cheap=cheap,
            starts=[list(paths) for paths in zip(*rivals, strict=True)],
            change_cost=options.change_cost * self.penalised * 7 / options.step_days,
        )

    def solve(self, start: Paths, certify: bool = False) -> BestPaths:
        """The best paths from `start`."""
        options = self.targets.world.settings.optimize
        return solve_paths(
            self.game(),
            start,
            tolerance=options.tolerance,
            max_rounds=options.max_rounds,
            certify=certify,
        )
