"""A scenario's `[uncertainty]` table becomes checked draws."""

from dataclasses import dataclass
from datetime import date
from functools import reduce
from typing import Any

import numpy as np

from epinomics.errors import InputError
from epinomics.estimation.sampling import sobol_points
from epinomics.runs.batch.job import Job
from epinomics.runs.batch.keys import check_key, reads_tables
from epinomics.scenario.overrides import split_key, within
from epinomics.scenario.settings import Scenario
from epinomics.scenario.toml import toml_value
from epinomics.scenario.uncertainty import Range
from epinomics.support.arrays import Floats
from epinomics.support.messages import warn, warnings_to

_USUAL_DRAWS = 256


@dataclass(frozen=True)
class Draws:
    """`points` are in the unit cube, shape (draw, input). `calibration` says what each key does."""

    points: Floats
    changes: list[dict[str, Any]]
    calibration: dict[str, str]
    job: Job


def draws_of(settings: Scenario) -> Draws:
    """Every value that will be tried has passed its key's checks."""
    options = settings.uncertainty
    if not options.inputs:
        raise InputError(
            "There is nothing to draw. Add a table [uncertainty.inputs], with lines such as "
            '"disease.r0" = { low = 1.6, high = 2.8 }.'
        )
    if options.draws < 2:
        raise InputError(f"One draw gives no interval. Try --draws {_USUAL_DRAWS}.")
    ranges, job = dict(sorted(options.inputs.items())), Job(settings.model_dump(), [])
    for key in ranges:
        _check_drawn_key(key, settings)
    points = sobol_points(options.draws, len(ranges), options.seed)
    columns = [
        _values(job, key, ranges[key], coordinate)
        for key, coordinate in zip(ranges, points.T, strict=True)
    ]
    changes = [dict(zip(ranges, row, strict=True)) for row in zip(*columns, strict=True)]
    in_fit = job.keys_in_fit(changes)
    kept = () if options.refit else job.model.holdable
    quick = job.model.refits_quickly(settings) if options.refit == "quick" else ()
    job.held = tuple(key for key in in_fit if within(key, (*kept, *quick)))
    job.refitted = tuple(key for key in in_fit if key not in job.held)
    calibration = {
        key: "unaffected" if key not in in_fit else "kept" if within(key, kept) else "refitted"
        for key in ranges
    }
    return Draws(points, changes, calibration, job)


def check_ranges(settings: Scenario) -> None:
    """A fault in ranges that are not drawn yet stops nothing, so it is only a warning."""
    if settings.uncertainty.draws:
        draws_of(settings)
    elif settings.uncertainty.inputs:
        options = settings.uncertainty.model_copy(update={"draws": _USUAL_DRAWS})
        try:
            with warnings_to(lambda _: None):
                draws_of(settings.model_copy(update={"uncertainty": options}))
        except InputError as error:
            warn(f"--draws would fail. {error}")


def _check_drawn_key(key: str, settings: Scenario) -> None:
    try:
        check_key(key, settings, "uncertainty.inputs")
    except InputError as error:
        raise InputError(
            f"{error} Correct that range or remove it, as with --set uncertainty.inputs.{key}="
        ) from None
    if reads_tables(key) or key in ("baseline", "policies", "panels"):
        raise InputError(f"uncertainty.inputs: {key} cannot be drawn. Use `epinomics sweep`.")
    for rival in (other for keys in settings.alternatives if key in keys for other in keys - {key}):
        if _value_at(settings.model_dump(), rival) is not None:
            warn(f"The draws set {key}, and so ignore the scenario's {rival}.")


def _values(job: Job, key: str, given: Range, points: Floats) -> list[Any]:
    def check(*values: Any) -> None:
        for value in values:
            job.settings({key: value}, f"uncertainty.inputs, drawing {key}")

    if given.values:
        check(*given.values)
        return [given.values[n] for n in (points * len(given.values)).astype(int)]
    values = quantiles(given, points)
    drawn: list[Any] = values.tolist()
    ends: list[Any] = [end for end in (given.low, given.high) if end is not None]
    if isinstance(given.low, date):
        drawn = [date.fromordinal(day) for day in _whole(key, given, points, values)]
    else:
        try:
            check(float(np.median(values)))
        except InputError as error:
            if "integer" not in str(error):
                raise InputError(f"{error} Change its range, or list its values = [...].") from None
            drawn, ends = _whole(key, given, points, values), []
    try:
        check(*ends, min(drawn), max(drawn))
    except InputError as error:
        raise InputError(f"{error} Narrow its range, with low and high.") from None
    as_written = _value_at(job.keys, key)
    at, (low, _, high) = (
        as_written.toordinal() if isinstance(as_written, date) else as_written,
        given.ends,
    )
    if isinstance(at, int | float) and (
        (low is not None and at < low) or (high is not None and at > high)
    ):
        warn(
            f"{key} is {_said(as_written)}, outside the range that is drawn for it in "
            "uncertainty.inputs."
        )
    return drawn


def _whole(key: str, given: Range, points: Floats, values: Floats) -> list[int]:
    low, _, high = given.ends
    low, high = -np.inf if low is None else np.ceil(low), np.inf if high is None else np.floor(high)
    if low > high:
        raise InputError(
            f"uncertainty.inputs: {key} must be whole, and its range has no such value."
        )
    if given.distribution == "uniform":  # Both ends are as likely as any value between them.
        values = np.floor(low + points * (high - low + 1))
    return [int(value) for value in values.round().clip(low, high)]


def _value_at(keys: dict[str, Any], key: str) -> Any:
    def step(branch: Any, part: str) -> Any:
        return branch[int(part)] if isinstance(branch, list) else (branch or {}).get(part)

    return reduce(step, split_key(key), keys)


def quantiles(given: Range, points: Floats) -> Floats:
    """The values below which these shares of the distribution lie."""
    from scipy import stats

    low, mode, high = given.ends
    low, high = -np.inf if low is None else low, np.inf if high is None else high
    mean, sd = given.mean or 0.0, given.sd or 1.0
    match given.distribution:
        case "log-uniform":
            values = stats.loguniform.ppf(points, low, high)
        case "triangular":
            values = stats.triang.ppf(points, ((mode or 0) - low) / (high - low), low, high - low)
        case "normal":
            values = stats.truncnorm.ppf(points, (low - mean) / sd, (high - mean) / sd, mean, sd)
        case "lognormal":
            spread = 1 + (sd / mean) ** 2
            values = stats.lognorm.ppf(points, np.sqrt(np.log(spread)), 0, mean / np.sqrt(spread))
        case _:
            values = low + points * (high - low)
    return np.asarray(values)


def in_words(given: Range) -> str:
    """'uniform, 1.6 to 2.8'."""
    if given.values:
        return "one of " + ", ".join(map(toml_value, given.values))
    if given.distribution in ("uniform", "log-uniform"):
        return f"{given.distribution}, {_said(given.low)} to {_said(given.high)}"
    numbers = given.model_dump(exclude_none=True, exclude={"distribution", "source"})
    return ", ".join(
        [given.distribution, *(f"{name} {_said(number)}" for name, number in numbers.items())]
    )


def _said(value: Any) -> str:
    return str(value) if isinstance(value, date) else f"{value:,.10g}"
