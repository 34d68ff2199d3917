"""The keys that every scenario has, and those of every scenario that compares policies."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from epinomics.scenario.keys import Section
from epinomics.scenario.reading import Reading
from epinomics.scenario.schedule import (
    BasePolicy,
    Entry,
    Overlap,
    entries_of,
    lineage,
    overlay,
    tiers,
)
from epinomics.scenario.uncertainty import Uncertainty
from epinomics.support.arrays import Flags, Floats
from epinomics.support.wording import unknown
from epinomics.tables.labels import named_rows

FORMAT = 1


class Scenario(Section):
    """The keys of every scenario."""

    alternatives: ClassVar[tuple[set[str], ...]] = ()
    """Sets of dotted keys that say the same thing. Overriding one clears the others."""

    format: Literal[1] = 1
    """The version of the scenario format."""
    model: str
    """The model to run."""
    data: str | dict[str, str]
    """A dataset's name, "demo", a workbook with a sheet per table, or a table that gives a file
    for each of the model's tables. There, `workbook` or `dataset` supplies those you leave out,
    and for `world` and `regions` an `inter_country` table supplies the accounts."""
    synthetic: bool = False
    """Labels results as invented, as the demo's always are. Turn it off when your data are in."""
    reading: Reading = Reading()
    uncertainty: Uncertainty = Uncertainty()


class PolicyScenario(Scenario):
    """The keys of every scenario that compares policies.

    A subclass declares `policies`, a dict of its own subclass of `BasePolicy`.
    """

    baseline: str | None = None
    """The policy that others are compared with. By default the first."""
    overlap: Overlap = "later"
    """Which of a policy's measures applies where two overlap: the one that starts "later", or the
    "strictest"."""

    @model_validator(mode="after")
    def _named_policies_exist(self) -> Self:
        policies = self._policies
        if not policies:
            raise ValueError("policies is empty. Give it at least one, such as [policies.none]")
        named = {"baseline": self.baseline}
        named |= {f"policies.{name}.based_on": policy.based_on for name, policy in policies.items()}
        for key, name in named.items():
            if name and name not in policies:
                raise ValueError(f"{key}: {unknown('policy', name, policies)}")
        for name in policies:
            lineage(policies, name)
        return self

    @property
    def _policies(self) -> Mapping[str, BasePolicy]:
        policies: Mapping[str, BasePolicy] = vars(self)["policies"]
        return policies

    @property
    def baseline_name(self) -> str:
        """The name of the policy that others are compared with."""
        return self.baseline or next(iter(self._policies))

    @property
    def choices(self) -> list[str]:
        """The policies among which one can be called the best. By default all."""
        return list(self._policies)

    def levels(
        self,
        policy: str,
        lever: str,
        key: str,
        days: pd.DatetimeIndex,
        places: pd.DataFrame | None = None,
    ) -> Floats:
        """The value of `key` in force on each day, among the measures in a policy's list `lever`.

        It is 0 where none applies, and the higher value is the stricter. The shape is (day,). If
        measures have a key `places`, give a table with each `place` and perhaps its `name`, and
        the shape is (day, place).
        """
        labels = pd.DataFrame(index=[0]) if places is None else places.filter(["place", "name"])

        def effect(entry: Entry[Any]) -> tuple[Flags, float]:
            named = getattr(entry.measure, "places", None)
            if named and places is None:
                raise TypeError(f"{entry.key} names places, so `levels` needs the table of them.")
            covered = named_rows(labels, named, "place", f"{entry.key}.places")
            return np.outer(entry.covers(days), covered), getattr(entry.measure, key)

        ranked = tiers(entries_of(self._policies, policy, lever), self.overlap)
        levels = overlay(np.zeros((len(days), len(labels))), ranked, effect)
        return levels[:, 0] if places is None else levels
