"""Whether the figures of a model's trust entry describe a run."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from epinomics.runs.registry import MODELS, built_in_scenarios, model_named, trust_of
from epinomics.runs.scenario import open_scenario, read_raw
from epinomics.scenario.overrides import within
from epinomics.scenario.settings import Scenario

if TYPE_CHECKING:
    from epinomics.report.trust import Trust

# They change what is asked of a model, and not how it fits the record.
_QUESTIONS = ("policies", "baseline", "overlap", "uncertainty", "optimize", "sensitivity")
_WORDS = (".topic", ".description")


def trust_for(scenario: Mapping[str, Any]) -> "Trust | None":
    """The entry for a run with these keys: without its checks, if the run could contradict them."""
    model = scenario["model"]
    if (trust := trust_of(model)) is None or model not in MODELS:
        return trust

    def counts(key: str, settings: Scenario) -> bool:
        if trust.rest_on is not None:
            return within(key, trust.rest_on)
        if key.startswith("policies.") and not key.endswith(_WORDS):
            return model_named(model).refits(settings, key)  # The fit may be made under a policy.
        return not within(key, _QUESTIONS)

    for name in built_in_scenarios():
        if (raw := read_raw(name)[0])["model"] == model and raw["data"] != "demo":
            built_in = open_scenario(name).settings
            changed = _differences(built_in.model_dump(mode="json"), scenario)
            if not any(counts(key, built_in) for key in changed):
                return trust
    return replace(trust, checks=())


def _differences(built_in: Any, run: Any, key: str = "") -> Iterator[str]:
    """Dotted keys. A run fills in those that the built-in leaves to the data, so they are equal."""
    if isinstance(built_in, Mapping) and isinstance(run, Mapping):
        for name in built_in.keys() | run.keys():
            yield from _differences(built_in.get(name, ""), run.get(name), f"{key}{name}.")
    elif built_in is not None and built_in != run:
        yield key[:-1]
