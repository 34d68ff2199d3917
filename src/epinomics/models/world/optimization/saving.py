"""Optima as the policies of a scenario, which `run` takes to the same outcomes."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.dynamics.days import REPRODUCTION, STRINGENCY
from epinomics.models.world.observations.names import PlaceNames
from epinomics.models.world.optimization.chooser import Optimum
from epinomics.models.world.settings import Settings
from epinomics.scenario.schedule import lineage
from epinomics.scenario.validation import validate
from epinomics.support.arrays import Floats
from epinomics.tables.labels import to_table


def with_optima(world: World, optima: Mapping[str, Optimum | str]) -> Settings:
    """The scenario with the baseline, these optima, and then any that the baseline is based on.

    An optimum may be a path's name. It keeps the baseline's borders, vaccination and support.
    """
    settings = world.settings
    raw, name = settings.model_dump(), settings.baseline_name
    kept = {policy: raw["policies"][policy] for policy in lineage(settings.policies, name)}
    baseline, policies = kept[name], {name: kept[name]}
    for label, optimum in optima.items():
        while label in kept:
            label = f"new-{label}"
        policies[label] = baseline | {
            "description": _description(optimum),
            "containment": _containment(world, optimum, baseline),
        }
    return validate(Settings, raw | {"policies": policies | kept}, "the optimum")


def as_targets(name: str, world: World, places: list[int], daily: Floats) -> pd.DataFrame:
    """Rows for the table `paths`: levels until each place's onset, and then each day's R.

    A day of total lockdown has a target of 0. Its own R would ease the lockdown whenever deaths,
    and so caution, were higher than foreseen.
    """
    observations = world.observations
    daily = daily[: len(observations.days), :, places]
    begun = np.arange(len(daily))[:, None] >= observations.onset[places]
    target = daily[:, REPRODUCTION].round(9) * (daily[:, STRINGENCY] < 1)
    return to_table(
        {
            "path": [name],
            "place": [observations.places[n] for n in places],
            "date": observations.days,
        },
        level=np.where(begun, np.nan, daily[:, STRINGENCY]).T,
        target_r=np.where(begun, target, np.nan).T,
    )


def _description(optimum: Optimum | str) -> str:
    if isinstance(optimum, str):
        return "The best path, as daily targets for R."
    return f"The best constant target for R{' in each place' if optimum.line is None else ''}."


def _containment(
    world: World, optimum: Optimum | str, baseline: dict[str, Any]
) -> list[dict[str, Any]]:
    """Measures that give the optimum's targets under either rule for overlaps."""
    common = {"path": optimum} if isinstance(optimum, str) else {"target_r": optimum.targets[0]}
    if (only := world.settings.optimize.place) is not None:
        others = _without(baseline["containment"], only, world.observations.place_names)
        return [*others, common | {"places": [only]}]
    places, measures = np.array(world.observations.places), list[dict[str, Any]]()
    if isinstance(optimum, str):
        measures.append(
            common | {"places": places[~world.spared].tolist() if world.spared.any() else None}
        )
    elif optimum.line is not None:
        return [common]
    else:
        choices = zip(places[~world.spared].tolist(), optimum.targets[~world.spared], strict=True)
        measures += [{"places": [place], "target_r": target} for place, target in choices]
    if baseline["based_on"] and world.spared.any():
        # The search has places with no epidemic do as observed, whatever they would inherit.
        measures.insert(0, {"level": "observed"})
    return measures


def _without(
    measures: list[dict[str, Any]], code: str, names: PlaceNames
) -> Iterator[dict[str, Any]]:
    """The measures, less those that would compete with one that names this place."""
    for measure in measures:
        if measure["places"] is None:
            yield measure
        elif others := [p for p in measure["places"] if names.code_of(p, "places") != code]:
            yield measure | {"places": others}
