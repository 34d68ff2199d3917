"""A single run's summary and tables."""

from dataclasses import asdict

import pandas as pd

from epinomics.models.world.outputs.causes import causes, causes_in_all
from epinomics.models.world.outputs.comparisons import compare, other_effectiveness, sensitivity
from epinomics.models.world.outputs.evidence import under_observed_measures
from epinomics.models.world.outputs.hidden import at_shared_r0
from epinomics.models.world.outputs.tables import (
    calibration_tables,
    pass_through,
    policy_tables,
    solver_record,
    value_of_life,
)
from epinomics.models.world.simulation import Simulation
from epinomics.scenario.outputs import Output, policy_table


def output(simulation: Simulation) -> Output:
    """The policies, and then the comparisons and sensitivity cases that only a single run has."""
    solver, context = simulation.solver, simulation.calibration.context
    result = policies_output(simulation)
    result.tables.update(
        compare(solver, simulation.runs[solver.world.settings.baseline_name].written)
    )
    result.tables.update(context.structure.gravity)
    if context.cases:
        result.tables["sensitivity"] = sensitivity(simulation)
    if (refitted := other_effectiveness(simulation)) is not None:
        result.tables["effectiveness"] = refitted
    return result


def policies_output(simulation: Simulation) -> Output:
    """The summary and the tables that every `world` result has."""
    solver, runs = simulation.solver, simulation.runs
    world, settings = solver.world, solver.world.settings
    outcomes = {name: asdict(run.outcomes) for name, run in runs.items()}
    parts = [policy_tables(world, name, run) for name, run in runs.items()]
    # Before the next solve, whose fallbacks are not the policies'.
    solved = solver_record(solver, [run.trajectory for run in runs.values()])
    gdp_tables, gdp_errors = under_observed_measures(solver)
    tables = {
        "policies": policy_table(outcomes),
        **{name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]},
        **calibration_tables(world, simulation.calibration.context.tables),
        **gdp_tables,
        "causes": pd.concat([causes(solver, *run) for run in runs.items()], ignore_index=True),
    }
    if (other_end := at_shared_r0(simulation)) is not None:
        tables["at_shared_r0"] = other_end
    summary = {
        "baseline": settings.baseline_name,
        "policies": outcomes,
        "value_of_life": value_of_life(world),
        "pass_through": pass_through(world),
        "fit": {name: tables["places"][name].mean() for name in ("r_squared", "nrmsd")},
        "gdp": gdp_errors,
        "currency": settings.economy.currency,
        "effectiveness": world.coupled.epidemic.effectiveness,
        "caution": world.coupled.epidemic.behaviour.contacts,
        "causes": causes_in_all(solver, tables["causes"]),
    }
    return Output(settings, summary, tables, solved)
