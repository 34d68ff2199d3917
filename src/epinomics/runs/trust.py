"""Whether the figures of a model's trust entry describe a run."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from epinomics.runs.registry import MODELS, built_in_scenarios, trust_of
from epinomics.runs.scenario import open_scenario, read_raw
from epinomics.scenario.overrides import within

if TYPE_CHECKING:
    from epinomics.report.trust import Trust

# They change what is asked of a model, and not how it fits the record.
_QUESTIONS = ("policies", "baseline", "overlap", "uncertainty", "optimize", "sensitivity")


def trust_for(scenario: Mapping[str, Any]) -> "Trust | None":
    """The entry for a run with these keys: without its checks, if the run could contradict them."""
    model = scenario["model"]
    if (trust := trust_of(model)) is None or model not in MODELS:
        return trust

    def counts(key: str) -> bool:
        return not within(key, _QUESTIONS) if trust.rest_on is None else within(key, trust.rest_on)

    for name in built_in_scenarios():
        if (raw := read_raw(name)[0])["model"] == model and raw["data"] != "demo":
            built_in = open_scenario(name).settings.model_dump(mode="json")
            if not any(map(counts, _differences(built_in, scenario))):
                return trust
    return replace(trust, checks=())


def _differences(built_in: Any, run: Any, key: str = "") -> Iterator[str]:
    """Dotted keys. A run fills in those that the built-in leaves to the data, so they are equal."""
    if isinstance(built_in, Mapping) and isinstance(run, Mapping):
        for name in built_in.keys() | run.keys():
            yield from _differences(built_in.get(name, ""), run.get(name), f"{key}{name}.")
    elif built_in is not None and built_in != run:
        yield key[:-1]
