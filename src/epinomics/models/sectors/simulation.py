"""Every policy, run under a calibration."""

from dataclasses import dataclass

from epinomics.models.sectors.calibration import Calibration
from epinomics.models.sectors.calibration.fatality import with_deaths
from epinomics.models.sectors.calibration.transmission import TransmissionFit
from epinomics.models.sectors.dynamics import Trajectory, run
from epinomics.models.sectors.policies import Plan, checked_plans
from epinomics.models.sectors.settings import Settings


@dataclass(frozen=True)
class Simulation:
    """Each policy's plan, with demand as refitted, and its trajectory at the central fit."""

    settings: Settings
    calibration: Calibration
    plans: dict[str, Plan]
    trajectories: dict[str, Trajectory]


def simulate(settings: Settings, calibration: Calibration) -> Simulation:
    """Run every policy. Only those that were not in force may differ from the calibration's."""
    context = calibration.context
    settings = context.settings.model_copy(update={"policies": settings.policies})
    return simulate_plans(settings, calibration, checked_plans(settings, context))


def simulate_plans(
    settings: Settings, calibration: Calibration, plans: dict[str, Plan]
) -> Simulation:
    """Run the plans of some of the policies in `settings`."""
    plans = {name: calibration.adjusted(plan) for name, plan in plans.items()}
    trajectories = run_plans(calibration, plans, calibration.fit)
    return Simulation(settings, calibration, plans, trajectories)


def run_plans(
    calibration: Calibration, plans: dict[str, Plan], fit: TransmissionFit
) -> dict[str, Trajectory]:
    """Each plan's trajectory under this fit. All have the same fatality."""
    context, fatality = calibration.context, calibration.fatality_under(fit)
    return {
        name: with_deaths(context, run(context.country, plan, fit.rates), fatality)
        for name, plan in plans.items()
    }
