"""`optimize` for `sectors`: the openings and telework that give most GDP under a cap on cases."""

from dataclasses import replace
from typing import Any

import numpy as np

from epinomics.economy.input_output import gdp
from epinomics.errors import SolverError
from epinomics.models.sectors.calibration import Calibration
from epinomics.models.sectors.context import Context
from epinomics.models.sectors.dynamics import active_cases, run
from epinomics.models.sectors.optimization.planner import Planner
from epinomics.models.sectors.optimization.reopening import Reopening
from epinomics.models.sectors.outputs import output
from epinomics.models.sectors.policies import plan_of, plans_of
from epinomics.models.sectors.settings import Optimize, Settings
from epinomics.models.sectors.settings.policy import Closure, Policy, Telework
from epinomics.models.sectors.simulation import simulate_plans
from epinomics.scenario.outputs import Output
from epinomics.scenario.schedule import lineage
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn

GOALS = ("planner", "frontier")
_DIGITS = 6


def optimize(calibration: Calibration, goal: str) -> Output:
    """The best reopening, run beside the policy that the search starts from."""
    context, fits = calibration.context, calibration.range_of_fits()
    country, weeks, options = context.country, context.observations.weeks, context.settings.optimize
    base = options.policy or context.settings.baseline_name
    start = options.start or weeks[min(context.observations.fitted_weeks, len(weeks) - 1)].date()
    options = options.model_copy(update={"start": start, "policy": base})
    choice = Reopening(
        calibration, fits if options.robust else fits[:1], plan_of(context, base), options
    )
    baseline = run(country, choice.base, calibration.fit.rates)
    cap = options.cap or float(active_cases(country, baseline, slice(choice.first + 1)).max())

    planner = Planner(choice)
    uncapped = planner.uncapped()
    best = uncapped if uncapped.peak <= np.log(cap) else planner.best(np.log(cap), planner.starts)
    safest = planner.safest() if best is None or goal == "frontier" else None
    if best is None:
        assert safest is not None
        if safest.peak <= np.log(cap):
            best = planner.best(np.log(cap), [safest.levers]) or safest
        else:
            lowest = float(np.exp(safest.peak))
            _cap_out_of_reach(goal, base, cap, lowest, several_fits=len(choice.fits) > 1)
            best, cap = safest, lowest

    opened, at_home = choice.shares(best.levers)
    saved, name = _with_optimum(context, options.model_copy(update={"cap": cap}), opened, at_home)
    result = output(
        simulate_plans(saved, calibration, plans_of(saved, context, [base, name])), fits
    )
    tables = {
        "optimum": context.population.industries[["industry", "name", "jobs"]].assign(
            open_pct=100 * opened, telework_pct=100 * at_home
        )
    }
    if safest is not None and goal == "frontier":
        tables["frontier"] = planner.frontier(safest, best, uncapped)
    baseline_gdp = gdp(country.economy, baseline.output)[choice.first : choice.stop].mean()
    optimum: dict[str, Any] = {
        "goal": goal,
        "policy": name,
        "scenario": "optimum.toml",
        "cap": cap,
        "cap_binds": bool(uncapped.peak > np.log(cap)),
        "peak_cases": float(np.exp(best.peak)),
        "baseline_peak_cases": choice.peak_cases(choice.base, choice.case_weeks),
        "later_peak_cases": choice.peak_cases(
            choice.plan(best.levers), slice(choice.case_weeks.stop, None)
        ),
        "start": f"{weeks[choice.first]:%Y-%m-%d}",
        "weeks": choice.stop - choice.first,
        "gdp_change_pct": best.payoff - 100,
        "baseline_gdp_change_pct": 100 * baseline_gdp - 100,
        "uncapped_gdp_change_pct": uncapped.payoff - 100,
        "calibrations": len(choice.fits),
    }
    return replace(
        result,
        summary=result.summary | {"optimum": optimum},
        tables=result.tables | tables,
        scenarios={"optimum": saved},
    )


def _cap_out_of_reach(
    goal: str, base: str, cap: float, lowest: float, *, several_fits: bool
) -> None:
    """The planner has no answer. The frontier still has one, and only warns."""
    message = (
        f"No openings and telework were found that keep active cases under {cap:,.0f}. The "
        f"lowest peak that can be reached is {np.ceil(lowest):,.0f}"
        f"{', under the worst calibration that fits' if several_fits else ''}."
    )
    if goal == "planner":
        raise SolverError(f"{message} Raise optimize.cap, or add distancing or tests to '{base}'.")
    warn(f"{message} The policy shown is the one that reaches it.")


def _with_optimum(
    context: Context, options: Optimize, opened: Floats, at_home: Floats
) -> tuple[Settings, str]:
    """A scenario with these shares as a policy, and its name. Unneeded policies are dropped.

    The new measures overlap only those that they are based on, so `overlap` cannot change them.
    """
    settings, name = context.settings, "optimum"
    while name in settings.policies:
        name = f"new-{name}"
    policy = Policy(
        based_on=options.policy, description="The openings and telework that were found."
    )
    codes = context.population.industries["industry"]
    for code, share_open, share_at_home in zip(
        codes, opened.tolist(), at_home.tolist(), strict=True
    ):
        keys: dict[str, Any] = {"start": options.start, "end": options.end, "industries": [code]}
        policy.closures.append(Closure(**keys, open=round(share_open, _DIGITS)))
        policy.telework.append(Telework(**keys, share=round(share_at_home, _DIGITS)))
    needed = {*lineage(settings.policies, str(options.policy)), *settings.fitted_policies}
    kept = {
        key: given.model_copy(update={"topic": None})
        for key, given in settings.policies.items()
        if key in needed
    }
    changes = {"optimize": options, "policies": kept | {name: policy}, "baseline": options.policy}
    return settings.model_copy(update=changes), name
