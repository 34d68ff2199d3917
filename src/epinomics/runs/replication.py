"""Our figures beside the papers', computed on every call by the code that `run` uses."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epinomics.errors import InputError
from epinomics.runs.inputs import read_inputs
from epinomics.runs.registry import MODELS, dataset, model_named
from epinomics.runs.scenario import open_scenario
from epinomics.scenario.outputs import Output
from epinomics.scenario.replication import Figure
from epinomics.support.messages import recorded_warnings
from epinomics.tables.schema import Tables


class _Workbench:
    def run(self, scenario: str, overrides: Mapping[str, Any], goal: str | None = None) -> Output:
        opened = open_scenario(scenario, overrides)
        model, tables = opened.model, read_inputs(opened).tables
        if goal is None:
            return model.run(opened.settings, tables).output
        return model.search(opened.settings, tables, goal)

    def dataset(self, name: str) -> Tables:
        return dataset(name)


def replicate(model: str | None = None) -> pd.DataFrame:
    """Our figures beside those of the papers, computed afresh.

    Parameters
    ----------
    model
        Such as "world". By default all the built-in models.

    Returns
    -------
    DataFrame
        A row per figure, with its `id`, `what` it is, the `published` value, `ours`, a `status`,
        a `reason` and `calibrated`. The status is "matches" (within 5%, or equal as printed),
        "differs" (with a reason) or "unpublished". A match is `calibrated` if it rests on a
        constant or a reading that was chosen to reach it, which its reason names.
    """
    with recorded_warnings():
        rows = [
            judge(name, figure)
            for name in ([model] if model else MODELS)
            for figure in model_named(name).replicate(_Workbench())
        ]
    if not rows:
        raise InputError(f"The model '{model}' has no published figures to replicate.")
    return pd.DataFrame(rows)


def judge(model: str, figure: Figure) -> dict[str, Any]:
    """A figure's row."""
    status, published = "unpublished", None
    if figure.published is not None:
        status, published = "matches" if figure.matches else "differs", float(figure.published)
    calibrated = figure.calibrated and status == "matches"
    return {
        "id": f"{model}.{figure.id}",
        "what": figure.what,
        "published": published,
        "ours": float(figure.ours),
        "status": status,
        "reason": figure.reason if status == "differs" or calibrated else "",
        "calibrated": calibrated,
    }
