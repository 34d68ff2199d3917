"""The other worlds in which a search is repeated."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from epinomics.errors import InputError
from epinomics.models.world.calibration import Calibration, at_other_effectiveness
from epinomics.models.world.context.structure import read_structure
from epinomics.models.world.dynamics.assembly import World
from epinomics.models.world.settings import COMPARISONS, Settings
from epinomics.scenario.overrides import override
from epinomics.scenario.validation import validate
from epinomics.support.messages import warn

SHORTEN = (
    "To do without it, shorten optimize.comparisons, optimize.value_of_life_multiples or "
    "containment.other_effectiveness."
)


def other_worlds(world: World, calibration: Calibration) -> Iterator[tuple[str, str, World]]:
    """Each other economy, effectiveness and value of life: a name, a label for files, a world."""
    settings, places = world.settings, world.observations.places

    def changed(changes: dict[str, Any]) -> Settings:
        return validate(Settings, override(settings.model_dump(), changes, Settings), "optimize")

    for name in dict.fromkeys(settings.optimize.comparisons):
        if (other := changed(COMPARISONS[name])) != settings:
            structure = read_structure(other.economy, calibration.context.tables, places)
            yield name, name.replace(" ", "-"), calibration.world(other, structure)
    for there in at_other_effectiveness(calibration):
        case = f"effectiveness {there.settings.containment.effectiveness:g}"
        yield case, case.replace(" ", "-").replace(".", "_"), there
    for multiple in sorted(set(settings.optimize.value_of_life_multiples) - {1}):
        life = {"welfare.value_of_life": multiple * world.reference_value_of_life}
        there = replace(world, settings=changed(life))
        try:
            there.consumption  # noqa: B018
        except InputError:
            warn(
                f"{multiple:g} times the value of life is out of this utility's reach, and was "
                "skipped."
            )
            continue
        label = f"life-x{multiple:g}".replace(".", "_").replace("+", "")
        yield f"value of life x {multiple:g}", label, there
