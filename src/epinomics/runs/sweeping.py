"""Run a scenario at every combination of some keys' values."""

import math
import time
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import pandas as pd

from epinomics.errors import InputError
from epinomics.runs.batch.job import Job, Task
from epinomics.runs.batch.keys import MOST_POINTS, check_key, reads_tables, values_of
from epinomics.runs.batch.tabulating import mishaps, outcome_table, varied_table
from epinomics.runs.batch.workers import workers_at
from epinomics.runs.inputs import Inputs, read_inputs
from epinomics.runs.result import Result
from epinomics.runs.running import result_of
from epinomics.runs.scenario import ScenarioSource, open_scenario, sources_in
from epinomics.scenario.model import AnyModel
from epinomics.scenario.outputs import Output
from epinomics.scenario.settings import Scenario
from epinomics.support.messages import recorded_warnings, warn, warnings_to
from epinomics.tables.checking import Source
from epinomics.tables.schema import Tables


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, str | Iterable[Any]],
    *,
    overrides: Mapping[str, Any] | None = None,
    data: Mapping[str, Source] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Run every combination of values. Each gives what `run` would with those overrides.

    Parameters
    ----------
    scenario, overrides, data, workers, scheduler
        As for `run`.
    vary
        For each dotted key, a list of values, or a range such as "1.5:3:7" (start, stop, count).

    Returns
    -------
    Result
        ``tables["sweep"]`` has a row for each combination and policy.

    Examples
    --------
    >>> result = sweep("mobility-demo", {"disease.r0": [1.6, 2.2]})
    >>> result.summary["sweep"]["points"]
    2
    """
    started = time.perf_counter()
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("Say what to vary, as in --vary disease.r0=1.6,2.2.")
    with recorded_warnings() as warnings:
        opened = open_scenario(scenario, overrides, data)
        settings, values = (
            opened.settings,
            {key: values_of(key, given) for key, given in vary.items()},
        )
        for key in values:
            check_key(key, settings, "--vary")
        if (points := math.prod(map(len, values.values()))) > MOST_POINTS:
            raise InputError(f"That is {points:,} points. Use at most {MOST_POINTS:,}.")
        if settings.uncertainty.draws:
            warn("A sweep makes no draws, so uncertainty.draws has no effect.")
        grid = [dict(zip(values, point, strict=True)) for point in product(*values.values())]
        keys = settings.model_dump() | {"data": _as_table(settings.data, values)}
        job = Job(keys, [])
        _check_values(job, grid)
        in_fit = job.keys_in_fit(grid)
        job.refitted = tuple(key for key in values if key in in_fit or reads_tables(key))
        with workers_at(scheduler, workers) as team:
            inputs: dict[str, Inputs] = {}
            tasks = []
            for number, changes in enumerate(grid):
                reading = {key: value for key, value in changes.items() if reads_tables(key)}
                if repr(reading) not in inputs:
                    variant = open_scenario(scenario, {**(overrides or {}), **reading}, data)
                    inputs[repr(reading)] = read_inputs(variant)
                    job.tables.append(inputs[repr(reading)].tables)
                tasks.append(Task(number, changes, list(inputs).index(repr(reading))))
            together = _together(list(inputs.values()))
            _check_against_tables(job, tasks)
            answers = team.answers(job, tasks, together.sources, "point")
        varied = varied_table(tasks)
        problems = mishaps(answers, varied, "point", warnings)
        table, labels, outcomes = outcome_table(answers, varied)
        _warn_if_idle(table, list(values), labels, outcomes)
    summary = {
        "baseline": getattr(settings, "baseline_name", None),
        **_valuation(job.model, settings, job.tables),
        "sweep": {
            "points": points,
            "failed": len(problems["failures"]),
            "keys": {key: {"refits": key in job.refitted} for key in values},
            "labels": labels,
            "outcomes": outcomes,
        },
    }
    output = Output(settings, summary, {"sweep": table, **problems})
    return result_of(opened, together, output, warnings, started)


def _valuation(model: AnyModel, settings: Scenario, variants: list[Tables]) -> dict[str, Any]:
    """What the model says of its losses, if it says the same of every set of tables."""
    first, *others = (model.valuation(settings, tables) for tables in variants)
    return {key: value for key, value in first.items() if all(o[key] == value for o in others)}


def _as_table(data: str | dict[str, str], varied: Iterable[str]) -> object:
    """So that one of its tables can be set."""
    return sources_in(data) if any(key.startswith("data.") for key in varied) else data


def _check_values(job: Job, grid: list[dict[str, Any]]) -> None:
    """A value must be valid at some point. One that clashes with only some others fails there."""
    errors: dict[str, InputError] = {}
    valid: set[str] = set()
    for changes in grid:
        if unproven := {repr(pair) for pair in changes.items()} - valid:
            try:
                job.settings(changes, "--vary")
                valid |= unproven
            except InputError as error:
                errors = dict.fromkeys(sorted(unproven), error) | errors
    if never := [error for pair, error in errors.items() if pair not in valid]:
        raise never[0]


def _check_against_tables(job: Job, tasks: list[Task]) -> None:
    """If the first point and the last fail the model's checks alike, the scenario is at fault."""
    errors = []
    for task in (tasks[0], tasks[-1]):
        try:
            with warnings_to(lambda _: None):
                job.model.check(job.settings(task.changes), job.tables[task.tables])
            return
        except InputError as error:
            errors.append(error)
    if str(errors[0]) == str(errors[1]):
        raise errors[0]


def _together(inputs: list[Inputs]) -> Inputs:
    sources = {repr(source): source for part in inputs for source in part.sources}
    notes = dict.fromkeys(note for part in inputs for note in part.notes)
    return Inputs({}, [*sources.values()], [*notes], any(part.synthetic for part in inputs))


def _warn_if_idle(
    table: pd.DataFrame, keys: list[str], labels: list[str], outcomes: list[str]
) -> None:
    for key in keys:
        alike = table.groupby([*labels, *(other for other in keys if other != key)])
        if alike.size().max() > 1 and (alike[outcomes].nunique(dropna=False) == 1).all(axis=None):
            warn(f"{key} changes no outcome. Check that this scenario uses it.")
