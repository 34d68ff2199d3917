"""What a model answers with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from epinomics.scenario.settings import Scenario
from epinomics.tables.schema import Tables


@dataclass(frozen=True)
class Outcomes:
    """What every simulation reports for a policy, or None where a model has no such outcome.

    The first three are in people. Losses are positive, in percent, against no epidemic.
    `gdp_loss_pct` is the output lost over the timeline, as a percentage of one year's GDP.
    `gdp_loss` is the same in units of the currency, which the summary's `currency` names.
    """

    infections: float | None = None
    deaths: float | None = None
    peak_infected: float | None = None
    income_loss_pct: float | None = None
    welfare_loss_pct: float | None = None
    gdp_loss_pct: float | None = None
    gdp_loss: float | None = None


def policy_table(outcomes: Mapping[str, Mapping[str, float | None]]) -> pd.DataFrame:
    """The summary's `policies`, as the table of that name."""
    table = pd.DataFrame(list(outcomes.values()), dtype=float)
    table.insert(0, "policy", list(outcomes))
    return table


@dataclass(frozen=True)
class Output:
    """A model's answer. `settings` is the scenario with the defaults that came from the data.

    `scenarios` are saved beside the tables, each as a file that `run` takes. `inputs` are tables
    that they need, besides or in place of the run's.
    """

    settings: Scenario
    summary: dict[str, Any]
    tables: Tables
    solver: dict[str, Any] = field(default_factory=dict)
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    inputs: Tables = field(default_factory=dict)
