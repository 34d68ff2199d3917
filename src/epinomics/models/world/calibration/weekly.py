"""The model's weekly deaths against those reported, and their derivatives.

The deaths come from the simulation's own loop, under the measures observed and at pre-epidemic
employment. With infections abroad held fixed, places are independent, so one run moves the same
parameter in all of them.
"""

import numpy as np
import pandas as pd

from epinomics.estimation.pooled import Point, Prior
from epinomics.models.world.dynamics.days import (
    ABROAD,
    DAILY_ROWS,
    DEAD,
    Calendar,
    Epidemic,
    blank_trajectory,
    replay,
)
from epinomics.models.world.observations import Observations
from epinomics.models.world.policies import Plan
from epinomics.support.arrays import Floats, Integers

# Added to weekly deaths before their log is taken: people, and a share of the population.
_FEW, _FEW_PER_PERSON = 3.0, 0.02e-6
_REPORTING_ERROR = 0.15  # In logs, beside Poisson's.
_STEP = 1e-6
# Positions among the shared parameters, of which the rest go with `regressors`, and a place's own.
EFFECT, FEAR, REGRESSORS = range(3)
GAP, SEED, KNOTS = range(3)


def week_ends(days: pd.DatetimeIndex) -> Integers:
    """The positions of the first day, every Sunday and the last day."""
    return np.union1d(np.flatnonzero(days.day_of_week == 6), [0, len(days) - 1])


class WeeklyDeaths:
    """`epidemic` has an R0 of 1, and its waves are 1 from each place's first infections.

    Log R0 is a place's gap, plus the `regressors` (term, day, place) times their shared
    coefficients, plus its own knots times `basis` (knot, day).
    """

    def __init__(
        self,
        observations: Observations,
        epidemic: Epidemic,
        plan: Plan,
        regressors: Floats,
        basis: Floats,
    ) -> None:
        self.regressors, self.basis = regressors, basis
        self._epidemic, self._plan = epidemic, plan
        days, self._people = len(observations.days), observations.population
        self.ends = week_ends(observations.days)
        # One more period holds the last day, and another stands for the steady state.
        edges = np.append(self.ends, [days, days + 1])
        self._calendar = Calendar(edges, np.ones(days + 1), np.zeros(0))
        self._run = blank_trajectory(len(edges) - 1, (1, len(self._people)))
        totals = pd.DataFrame(observations.deaths).interpolate(limit_area="inside").to_numpy()
        reported = np.diff(totals[self.ends], axis=0).T
        self.known = (reported >= 0) & (self.ends[:-1] >= observations.seed_day[:, None])
        self._few = (_FEW + _FEW_PER_PERSON * self._people)[:, None]
        padded = np.where(self.known, reported, 0) + self._few
        self._target, self._scale = np.log(padded), np.sqrt(_REPORTING_ERROR**2 + 1 / padded)
        self._abroad = np.zeros((days, len(self._people)))
        self.counted = self.known

    @property
    def _weeks(self) -> int:
        return int(np.flatnonzero(self.counted.any(axis=0)).max(initial=0)) + 1

    def log_r0(self, point: Point) -> Floats:
        """Shape (day, place)."""
        shared = np.tensordot(point.shared[REGRESSORS:], self.regressors, 1)
        return np.asarray(shared + point.own[:, GAP] + self.basis.T @ point.own[:, KNOTS:].T)

    def _at(self, point: Point) -> Epidemic:
        epidemic = self._epidemic
        return epidemic._replace(
            waves=epidemic.waves * np.exp(self.log_r0(point)),
            seed=np.exp(point.own[:, SEED]) * epidemic.seed,
            effectiveness=float(point.shared[EFFECT]),
            behaviour=epidemic.behaviour._replace(contacts=float(point.shared[FEAR])),
            abroad=self._abroad,
        )

    def together(self, point: Point) -> Floats:
        """Reported deaths so far as shares, shape (place, day), when places infect each other.

        Later calls of `errors` and `slopes` take the infections abroad from this run.
        """
        daily = np.empty((len(self._abroad), DAILY_ROWS, len(self._people)))
        linked = self._at(point)._replace(abroad=self._abroad[:0])
        replay(linked, self._calendar, self._plan, self._run, daily, 0, len(self.ends))
        self._abroad = np.ascontiguousarray(daily[:, ABROAD])
        return np.asarray((daily[:, DEAD] * linked.reported).T)

    def errors(self, point: Point) -> Floats:
        """In the `counted` weeks, in units of their scale. Shape (place, week)."""
        return self._errors(self._at(point), 0, self._weeks)

    def _errors(self, epidemic: Epidemic, first: int, weeks: int) -> Floats:
        run = self._run
        replay(epidemic, self._calendar, self._plan, run, run.states[:0], first, weeks)
        dead = run.states[: weeks + 1, DEAD] * (epidemic.reported * self._people)
        gaps = np.log(np.diff(dead, axis=0).T + self._few) - self._target[:, :weeks]
        return np.asarray(gaps / self._scale[:, :weeks] * self.counted[:, :weeks])

    def slopes(self, point: Point, prior: Prior) -> tuple[Floats, Point]:
        """The errors, and their derivatives in each parameter that is free in any place."""
        epidemic, weeks = self._at(point), self._weeks
        errors = self._errors(epidemic, 0, weeks)
        shared, own = (np.zeros((len(errors), x.shape[-1], weeks)) for x in point)
        # From the last knot back, so that each run finds the earlier weeks as they were.
        for knot in np.flatnonzero((prior.low.own < prior.high.own)[:, KNOTS:].any(axis=0))[::-1]:
            days = np.flatnonzero(self.basis[knot])
            if len(days) and days[0] < self.ends[weeks]:
                usual = epidemic.waves[days]
                epidemic.waves[days] *= np.exp(_STEP * self.basis[knot, days, None])
                first = int(np.searchsorted(self.ends, days[0], "right")) - 1
                own[:, KNOTS + knot] = self._errors(epidemic, first, weeks) - errors
                epidemic.waves[days] = usual
        for k in (GAP, SEED):
            moved = point._replace(own=point.own + _STEP * (np.arange(own.shape[1]) == k))
            own[:, k] = self.errors(moved) - errors
        for k in np.flatnonzero(prior.low.shared < prior.high.shared).tolist():
            moved = point._replace(shared=point.shared + _STEP * (np.arange(shared.shape[1]) == k))
            shared[:, k] = self.errors(moved) - errors
        return errors, Point(shared / _STEP, own / _STEP)
