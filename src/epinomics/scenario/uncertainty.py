"""The keys that say what is not known, and how to draw it."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from epinomics.scenario.keys import Day, Number, Positive, Section
from epinomics.support.wording import listing

_NEEDS = {
    "uniform": ({"low", "high"}, set()),
    "log-uniform": ({"low", "high"}, set()),
    "triangular": ({"low", "mode", "high"}, set()),
    "normal": ({"mean", "sd"}, {"low", "high"}),
    "lognormal": ({"mean", "sd"}, set()),
    "choice": ({"values"}, set[str]()),
}


class Range(Section):
    """What is not known of one setting."""

    distribution: Literal[
        "uniform", "log-uniform", "triangular", "normal", "lognormal", "choice"
    ] = "uniform"
    """"uniform", "log-uniform", "triangular", "normal", "lognormal" or "choice"."""
    low: Number | Day | None = None
    """The least value, or the first date. It may also cut off a normal distribution."""
    high: Number | Day | None = None
    """The greatest value, or the last date."""
    mode: Number | Day | None = None
    """The likeliest value of a triangular distribution."""
    mean: Number | None = None
    """The mean of a normal or lognormal distribution."""
    sd: Positive | None = None
    """Its standard deviation."""
    values: Annotated[list[Any], Field(min_length=2)] | None = None
    """For a choice: values of any kind, all equally likely."""
    source: str = ""
    """Where the range comes from, for the report."""

    @model_validator(mode="before")
    @classmethod
    def _values_are_a_choice(cls, given: Any) -> Any:
        chosen = isinstance(given, Mapping) and given.get("values")
        return {"distribution": "choice", **given} if chosen else given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed, allowed = _NEEDS[self.distribution]
        given = set(self.model_dump(exclude_none=True)) - {"distribution", "source"}
        if not needed <= given <= needed | allowed:
            unwanted = listing(sorted(given - needed), last="or")
            extra = f", and no {unwanted}" if unwanted else ""
            raise ValueError(f"'{self.distribution}' needs {listing(sorted(needed))}{extra}")
        ends = [value for value in (self.low, self.mode, self.high) if value is not None]
        if (dated := {isinstance(end, date) for end in ends}) & {True} and (
            False in dated or self.distribution not in ("uniform", "triangular")
        ):
            raise ValueError("a range of dates is uniform or triangular, and has only dates")
        low, mode, high = self.ends
        order = [value for value in (low, mode, high) if value is not None]
        if order != sorted(order) or (len(order) > 1 and order[0] == order[-1]):
            raise ValueError("low must be below high, with any mode between them")
        if "log" in self.distribution and (low or self.mean or 0) <= 0:
            raise ValueError(f"'{self.distribution}' needs values above 0")
        return self

    @property
    def ends(self) -> list[float | None]:
        """`low`, `mode` and `high` as numbers. A date is its ordinal."""
        given = (self.low, self.mode, self.high)
        return [end.toordinal() if isinstance(end, date) else end for end in given]


def _by_dotted_key(given: Any, prefix: str = "") -> Any:
    """TOML nests `disease.r0 = {...}` unless its key is quoted. Both spellings are taken."""
    if not isinstance(given, Mapping):
        return given
    flat: dict[str, Any] = {}
    for name, value in given.items():
        nested = value and isinstance(value, Mapping) and not set(value) & set(Range.model_fields)
        ranges = _by_dotted_key(value, f"{prefix}{name}.") if nested else {f"{prefix}{name}": value}
        for key, entry in ranges.items():
            both = isinstance(entry, Mapping) and isinstance(flat.get(key), Mapping)
            flat[key] = {**flat[key], **entry} if both else entry
    return {key: entry for key, entry in flat.items() if entry is not None}


class Uncertainty(Section):
    """Random draws of the settings that are not known. All policies share each draw."""

    draws: Annotated[int, Field(ge=0, le=1_000_000)] = 0
    """How many `run` makes, as `--draws` sets. With 0 there are no bands."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same draws."""
    interval: Annotated[Number, Field(gt=0, lt=1)] = 0.9
    """The share of draws that bands and intervals cover."""
    refit: bool | Literal["quick"] = True
    """False keeps the scenario's calibration in every draw, wherever the model can. In `world`,
    "quick" fits only the waves again, which keeps every draw on the record of deaths."""
    inputs: Annotated[dict[str, Range], BeforeValidator(_by_dotted_key)] = Field(
        default_factory=dict
    )
    """A distribution for each dotted key, as in "disease.r0" = { low = 1.6, high = 2.8 }."""
