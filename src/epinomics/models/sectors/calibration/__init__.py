"""What all policies share: transmission fitted to cases, fatality to deaths, and demand to GDP."""

from dataclasses import dataclass

from epinomics.models.sectors.calibration.demand import DemandRefit, refit_demand
from epinomics.models.sectors.calibration.fatality import FEWEST_DEATHS, Fatality, fit_fatality
from epinomics.models.sectors.calibration.transmission import (
    TransmissionFit,
    fit_transmission,
    rival_fits,
)
from epinomics.models.sectors.context import Context
from epinomics.models.sectors.dynamics import run
from epinomics.models.sectors.policies import Plan, plan_of
from epinomics.support.messages import warn
from epinomics.support.wording import listing

_POOR_FIT = 0.7


@dataclass(frozen=True)
class Calibration:
    """The fitted model. `fit` is the central one, and was made under `fitted_plan`.

    `in_force` is that plan with demand as it was last refitted.
    """

    context: Context
    fit: TransmissionFit
    fitted_plan: Plan
    in_force: Plan
    fatality: Fatality
    demand: DemandRefit | None = None

    def adjusted(self, plan: Plan) -> Plan:
        """The plan with demand as refitted."""
        return self.demand.applied_to(plan) if self.demand else plan

    def fatality_under(self, fit: TransmissionFit) -> Fatality:
        """Each fit has its own, so that all agree with the recorded deaths."""
        if fit is self.fit or not self.fatality.weeks:
            return self.fatality
        return fit_fatality(self.context, run(self.context.country, self.in_force, fit.rates))

    def range_of_fits(self) -> list[TransmissionFit]:
        """The central fit, then those that total cases cannot tell from it. Each call fits them."""
        return [self.fit, *rival_fits(self.context, self.fitted_plan, self.fit)]


def calibrate(context: Context) -> Calibration:
    """Fit the model under the policy that was in force."""
    given = plan = plan_of(context, context.settings.policy_in_force)
    fit, demand = fit_transmission(context, plan), None
    if context.settings.economy.refit_demand and len(context.observations.gdp):
        # Demand moves who is at work, and the sick move output, so the two fits take turns.
        plan = refit_demand(context, given, fit.rates).applied_to(given)
        fit = fit_transmission(context, plan)
        demand = refit_demand(context, given, fit.rates)
    if fit.r_squared < _POOR_FIT:
        warn(
            f"The fit to cases is poor, with an R-squared of {fit.r_squared:.2f}. Check that the "
            "policy in fit.policy says when distancing began, and end the fit after the first wave "
            "(fit.end)."
        )
    if demand and demand.misses:
        misses = (f"{quarter} ({points:+.1f})" for quarter, points in demand.misses.items())
        warn(
            "Even with no fall in demand the model's GDP misses the record, by these points: "
            f"{listing(misses, 8)}. Closures bind, and output cannot rise above its trend."
        )
    in_force = demand.applied_to(given) if demand else given
    fatality = fit_fatality(context, run(context.country, in_force, fit.rates))
    if context.settings.deaths.fatality == "fitted" and not fatality.weeks:
        warn(
            f"deaths.fatality needs at least {FEWEST_DEATHS} deaths in the table 'deaths', in "
            "weeks in which the model tracks the cases. A dataset's deaths serve only with its "
            "own cases. The rates in the table 'people' are used as they are."
        )
    return Calibration(context, fit, plan, in_force, fatality, demand)
