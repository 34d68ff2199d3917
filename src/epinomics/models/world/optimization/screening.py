"""A cheap guess at what each place would get by changing its target alone.

Every place's epidemic is run in full, at the employment shares and the infections abroad of a
solved trajectory. Its economy is not solved again: consumption responds to its own lost work and
lost workers, at rates measured from two true deviations. One pass then serves all places, in a
fraction of one solve's time.
"""

from collections.abc import Callable

import numpy as np

from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.dynamics.days import (
    ABROAD,
    HEALTHY,
    SICK,
    WORK_LOST,
    Trajectory,
    replay,
)
from epinomics.models.world.dynamics.losses import lived_utility, relative_consumption
from epinomics.models.world.equations import effort, labour_force
from epinomics.models.world.optimization.targets import Line, Targets
from epinomics.support.arrays import Floats
from epinomics.support.compiling import on_arrays
from epinomics.support.threads import in_threads

# A firm lockdown and no containment, which between them move both work and workers.
_PROBES = (0.6, 100.0)
_PROBE_TOLERANCE = 1e-4


class Screen:
    """Serves any preferences in one economy. The responses are measured around `start`."""

    def __init__(self, targets: Targets, start: Floats) -> None:
        self.targets, self.world = targets, targets.world
        self._weights = self.world.period_weights
        fits = in_threads("Measuring responses", lambda n: self._fit(start, n), len(start))
        self._direct, self._spillover = np.array(fits).T

    def _work(self, trajectory: Trajectory) -> tuple[Floats, Floats]:
        """Log output per worker as under autarky, and log labour. Shape (period, place)."""
        coupled, sums = self.world.coupled, trajectory.sums
        days, productivity = self.world.period_days, coupled.epidemic.sick_productivity
        done = on_arrays(effort)((sums[:, WORK_LOST] / days)[:, None], coupled.on_site)
        work = (self.world.closed_shares * np.log(np.maximum(done, 1e-9))).sum(axis=1)
        labour = on_arrays(labour_force)(sums[:, HEALTHY], sums[:, SICK], productivity)
        return work, np.log(labour / days)

    def _causes(self, trajectory: Trajectory, anchor: tuple[Floats, Floats]) -> Floats:
        work, labour = (
            now - then for now, then in zip(self._work(trajectory), anchor, strict=True)
        )
        return np.array([work, work**2, labour])

    def _fit(self, start: Floats, place: int) -> Floats:
        """How the place's log consumption, and others' daily utility, follow each cause."""
        others, world = np.arange(len(start)) != place, self.world

        def effects(trajectory: Trajectory) -> Floats:
            healthy, sick = relative_consumption(world, trajectory)
            abroad = lived_utility(world, trajectory, healthy, sick) @ (
                world.observations.population * others
            )
            return np.column_stack(
                [np.log(np.maximum(healthy[:, place], 1e-9)), abroad / self._weights]
            )

        anchor, along = (
            self.targets.trajectory(start),
            Line(self.targets, start, ~others, _PROBE_TOLERANCE),
        )
        probes, before, root = (
            [along(target) for target in _PROBES],
            effects(anchor),
            np.sqrt(self._weights)[:, None],
        )
        causes = [
            self._causes(trajectory, self._work(anchor))[:, :, place].T * root
            for trajectory in probes
        ]
        changes = [(effects(trajectory) - before) * root for trajectory in probes]
        return np.asarray(np.linalg.lstsq(np.vstack(causes), np.vstack(changes), rcond=1e-6)[0])

    def around(
        self, world: World, actions: Floats, cooperative: bool
    ) -> Callable[[Floats], Floats]:
        """Minus each place's loss, with the harm to others added if it is `cooperative`."""
        anchor = self.targets.trajectory(actions)
        scratch = anchor._replace(states=anchor.states.copy(), sums=anchor.sums.copy())
        work, (healthy, sick) = self._work(anchor), relative_consumption(world, anchor)
        daily = self.targets.solver.daily(self.targets.plan(actions), anchor)
        abroad = np.ascontiguousarray(daily[:, ABROAD])
        apart, calendar = world.coupled.epidemic._replace(abroad=abroad), world.coupled.calendar

        def payoffs(targets: Floats) -> Floats:
            plan, periods = self.targets.plan(targets), len(scratch.sums)
            replay(apart, calendar, plan, scratch, scratch.states[:0], 0, periods)
            causes = self._causes(scratch, work)
            change = np.exp(np.einsum("cpn,cn->pn", causes, self._direct))
            utility = lived_utility(world, scratch, healthy * change, sick * change).sum(axis=0)
            if cooperative:
                abroad = np.einsum("cpn,cn,p->n", causes, self._spillover, self._weights)
                utility += abroad / world.observations.population
            return np.asarray(100 * (utility / world.unharmed_utility - 1))

        return payoffs
