"""The rates of transmission that deaths imply, and the run of what happened."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from epinomics.epidemic.sirdc import People
from epinomics.epidemic.sirdc_inversion import joint_rates, separate_rates
from epinomics.models.regions.calibration.closed_share import ShareFit, fit_closed_share
from epinomics.models.regions.calibration.initial_state import run_earlier_days
from epinomics.models.regions.context import Context
from epinomics.models.regions.dynamics import RateRule, Trajectory, given_rates, run_days
from epinomics.models.regions.policies import observed_plan
from epinomics.support.arrays import Floats, Integers, ratio
from epinomics.support.messages import warn
from epinomics.support.wording import count


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """What happened.

    Attributes
    ----------
    initial_state
        The people on the timeline's first day.
    actual
        The run of the observed policy, in which the rates were recovered.
    full_rates, since_onset
        Those rates, per day, and the days since each region's onset, which are negative before it.
        Both begin with the table `daily`. Shape (day, place).
    share_fit
        The fit to GDP, if there was one. `context` has its share.
    """

    context: Context
    initial_state: People
    actual: Trajectory
    full_rates: Floats
    since_onset: Integers
    share_fit: ShareFit | None

    @property
    def rates(self) -> Floats:
        """The recovered rates over the timeline, per day. Shape (day, place)."""
        return self.actual.daily.rates

    @property
    def initial_rates(self) -> Floats:
        """Each region's rate before policy could act, per day. Shape (place,)."""
        return self.mean_rates(0, self.context.settings.fit.initial_days)

    def mean_rates(self, first: Integers | int, days: int) -> Floats:
        """Each region's mean rate over so many days, from `first` days after its onset.

        It is 0 for a region that has none of those days. Shape (place,).
        """
        within = (self.since_onset >= np.maximum(first, 0)) & (self.since_onset < first + days)
        return ratio((self.full_rates * within).sum(axis=0), within.sum(axis=0))


def calibrate(context: Context, *, keep_exposures: bool = False) -> Calibration:
    """Run the observed policy with the rates that deaths imply.

    Its exposures are kept if asked, or if the scenario searches for the best performers.
    """
    settings, observations = context.settings, context.observations
    sirdc, full_cases = settings.disease.sirdc, observations.full_implied_cases
    people = People.after(context.places.population, observations.reported.earlier, sirdc)
    before: RateRule
    during: RateRule
    if settings.fit.method == "joint":
        before = partial(joint_rates, full_cases, sirdc)
        during = partial(joint_rates, observations.implied_cases, sirdc)
    else:
        rates = _separate_rates(context, people)
        before, during = given_rates(rates), given_rates(rates[observations.days_before :])
    people, earlier_rates = run_earlier_days(context, people, before)
    keep, plan, share_fit = keep_exposures or settings.follows_best, observed_plan(context), None

    def real_income(share: float) -> Floats:
        trial = replace(context, closed_share=share)
        return run_days(trial, plan, people, during).daily.real_income

    if context.gdp:
        share_fit = fit_closed_share(context.gdp, real_income)
        context = replace(context, closed_share=share_fit.share)
    actual = run_days(context, plan, people, during, keep_exposures=keep)
    full_rates = np.vstack([earlier_rates, actual.daily.rates])
    return Calibration(
        context=context,
        initial_state=people,
        actual=actual,
        full_rates=full_rates,
        since_onset=np.arange(len(full_rates))[:, None] - full_cases.onset,
        share_fit=share_fit,
    )


def _separate_rates(context: Context, people: People) -> Floats:
    """Appendix B's rates, which need no economy, from the first report on. Shape (day, place)."""
    observations, sirdc = context.observations, context.settings.disease.sirdc
    cases = observations.full_implied_cases
    rates, filled = separate_rates(cases, people, observations.full_vaccination, sirdc)
    if filled.any():
        warn(
            f"Deaths were too few to give a rate on {count(int(filled.sum()), 'day')} "
            f"({filled.sum() / (len(rates) - cases.onset).clip(0).sum():.0%} of all since onset), "
            "which were filled in with a fitted constant: "
            f"{context.places.ranked(filled.sum(axis=0))}."
        )
    return rates
