"""Check a scenario, run it, or optimize it."""

import time
from collections.abc import Mapping
from typing import Any

import pandas as pd

import epinomics
from epinomics.errors import InputError
from epinomics.runs.batch.draws import check_ranges, draws_of
from epinomics.runs.batch.uncertainty import with_uncertainty
from epinomics.runs.batch.workers import workers_at
from epinomics.runs.inputs import Inputs, read_inputs
from epinomics.runs.result import Result, plain
from epinomics.runs.scenario import Opened, ScenarioSource, open_scenario
from epinomics.runs.template import scenario_files
from epinomics.scenario.outputs import Output
from epinomics.scenario.settings import FORMAT
from epinomics.support.messages import recorded_warnings, warn
from epinomics.support.wording import listing
from epinomics.tables.checking import Source
from epinomics.tables.schema import source_of


def run(
    scenario: ScenarioSource,
    *,
    overrides: Mapping[str, Any] | None = None,
    data: Mapping[str, Source] | None = None,
    draws: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Run every policy of a scenario. Nothing is written until `Result.save`.

    Parameters
    ----------
    scenario
        A built-in name such as "world", the path of a .toml file, or the same keys as a dict.
    overrides
        Values by dotted key, such as ``{"disease.r0": 2.5}``. None restores a default.
    data
        Files or DataFrames by table name. They replace the scenario's tables of those names.
    draws
        Draws from the scenario's ranges, for bands and intervals. It sets `uncertainty.draws`.
    workers
        Processes for the draws. By default all cores, if there is enough work.
    scheduler
        The address of a Dask scheduler, to use its workers instead.

    Raises
    ------
    InputError, SolverError, DownloadError

    Examples
    --------
    >>> result = run("world-demo", overrides={"disease.r0_scale": 1.1})
    >>> result.summary["baseline"]
    'actual'
    """
    started = time.perf_counter()
    with recorded_warnings() as warnings:
        if draws is not None and isinstance(overrides, Mapping | None):
            overrides = {**(overrides or {}), "uncertainty.draws": draws}
        opened = open_scenario(scenario, overrides, data)
        if opened.settings.uncertainty.draws:
            inputs, output = _with_draws(opened, scheduler, workers, warnings)
        elif scheduler or workers:
            raise InputError("Workers share draws, and this run has none. Add --draws N.")
        else:
            inputs = read_inputs(opened)
            output = opened.model.run(opened.settings, inputs.tables).output
    return result_of(opened, inputs, output, warnings, started)


def _with_draws(
    opened: Opened, scheduler: str | None, workers: int | None, warnings: list[str]
) -> tuple[Inputs, Output]:
    drawn = draws_of(opened.settings)
    with workers_at(scheduler, workers) as team:
        inputs = read_inputs(opened)
        central = opened.model.run(opened.settings, inputs.tables)
        return inputs, with_uncertainty(central, drawn, inputs, team, warnings)


def optimize(
    scenario: ScenarioSource,
    goal: str,
    *,
    overrides: Mapping[str, Any] | None = None,
    data: Mapping[str, Source] | None = None,
) -> Result:
    """Find the best policy, and run it beside the scenario's baseline.

    Parameters
    ----------
    scenario, overrides, data
        As for `run`.
    goal
        "planner" for the best policy for all, "nash" for each place's best reply to the others,
        or "frontier" for the trade-off between lives and income. A model may lack some.

    Returns
    -------
    Result
        The answer is in ``summary["optimum"]``, and `Result.save` writes each optimum as a
        scenario file.
    """
    started = time.perf_counter()
    with recorded_warnings() as warnings:
        opened = open_scenario(scenario, overrides, data)
        if goal not in opened.model.goals:
            offered = listing(map(repr, opened.model.goals), last="or") or "none"
            raise InputError(
                f"The model '{opened.settings.model}' has no goal '{goal}'. It offers {offered}."
            )
        if opened.settings.uncertainty.draws:
            warn("The search makes no draws. For bands, run the scenario that it saves.")
        inputs = read_inputs(opened)
        output = opened.model.search(opened.settings, inputs.tables, goal)
    return result_of(opened, inputs, output, warnings, started)


def check(
    scenario: ScenarioSource,
    *,
    overrides: Mapping[str, Any] | None = None,
    data: Mapping[str, Source] | None = None,
) -> pd.DataFrame:
    """Read and validate everything that `run` would, and solve nothing.

    Parameters
    ----------
    scenario, overrides, data
        As for `run`.

    Returns
    -------
    DataFrame
        A row per `table`, with its `source`, its number of `rows`, the `columns` used and what it
        was `read_as`.

    Raises
    ------
    InputError
        It lists the problems of all tables at once.
    """
    with recorded_warnings():
        opened = open_scenario(scenario, overrides, data)
        check_ranges(opened.settings)
        tables = read_inputs(opened).tables
        rows = [
            (name, source_of(t), len(t), ", ".join(t.columns), t.attrs.get("read_as", ""))
            for name, t in tables.items()
        ]
        opened.model.check(opened.settings, tables)
    return pd.DataFrame(rows, columns=["table", "source", "rows", "columns", "read_as"])


def result_of(
    opened: Opened, inputs: Inputs, output: Output, warnings: list[str], started: float
) -> Result:
    """The model's answer, with a record of all that is needed to defend it."""
    record = {
        "format": FORMAT,
        "package": "epinomics",
        "version": epinomics.__version__,
        "scenario": output.settings.model_dump(mode="json"),
        "inputs": inputs.sources,
        "synthetic": inputs.synthetic or opened.settings.synthetic,
        "notes": inputs.notes,
        "solver": output.solver,
        "warnings": warnings,
        "seconds": round(time.perf_counter() - started, 3),
    }
    summary = {"format": FORMAT, "model": opened.settings.model, **output.summary}
    for table in output.tables.values():
        table.attrs = {}
    return Result(
        plain(summary),
        output.tables,
        plain(record),
        scenario_files(opened, inputs.tables | output.inputs, output.scenarios),
    )
