"""Our figures beside the papers', computed on every call by the code that `run` uses."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epinomics.models.base import Figure, Output
from epinomics.runs.inputs import read_inputs
from epinomics.runs.registry import MODELS, dataset, model_named
from epinomics.runs.scenario import open_scenario
from epinomics.support.messages import recorded_warnings
from epinomics.tables.schema import Tables

_CLOSE = 0.05


class _Workbench:
    def run(self, scenario: str, overrides: Mapping[str, Any], goal: str | None = None) -> Output:
        opened = open_scenario(scenario, overrides)
        return opened.model.answer(opened.settings, read_inputs(opened).tables, goal)

    def dataset(self, name: str) -> Tables:
        return dataset(name)


def replicate(model: str | None = None) -> pd.DataFrame:
    """One row per figure of one model, or of all.

    The columns are `id`, `what`, `published`, `ours`, `status` and `reason`. The status is
    "matches" (within 5%, or equal as printed), "differs" (with a reason) or "unpublished".
    """
    with recorded_warnings():
        return pd.DataFrame(
            judge(name, figure)
            for name in ([model] if model else MODELS)
            for figure in model_named(name).replicate(_Workbench())
        )


def judge(model: str, figure: Figure) -> dict[str, Any]:
    """A figure's row."""
    status, published, ours = "unpublished", None, float(figure.ours)
    if figure.published is not None:
        published, digits = float(figure.published), len(figure.published.partition(".")[2])
        close = abs(ours - published) <= _CLOSE * abs(published) or round(ours, digits) == published
        status = "matches" if close else "differs"
    return {
        "id": f"{model}.{figure.id}",
        "what": figure.what,
        "published": published,
        "ours": ours,
        "status": status,
        "reason": figure.reason if status == "differs" else "",
    }
