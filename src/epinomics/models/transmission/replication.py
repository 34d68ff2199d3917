"""Our regressions beside those of Chudik, Pesaran and Rebucci (2022).

`published.csv` holds their Tables 1, 2, S2 and S3 as printed. Coefficients are compared at the
printed threshold, and the threshold with our own search.
"""

from importlib.resources import files
from typing import Any

import pandas as pd

from epinomics.models.transmission.terms import INTERCEPT, THRESHOLD
from epinomics.scenario.outputs import Output
from epinomics.scenario.replication import Figure, Workbench

_COLUMN = ["table", "effects", "lag_days", "infections_per_case"]
_OBSERVATIONS = {"1": "2990", "2": "5717"}
_VINTAGE = (
    "Probably the data's vintage: Oxford has since recoded economic support, and cases have been "
    "revised. We have not confirmed this."
)
_FLAT = (
    "The fit is nearly flat in the threshold, so small revisions of the data move its best value."
)
_ERRORS = (
    "It rests on averaging each day's score over the countries present, a reading chosen to reach "
    "the printed Driscoll-Kraay errors with fixed effects. The usual sum gives smaller ones."
)


def replicate(bench: Workbench) -> list[Figure]:
    """Every printed coefficient, threshold and R-squared, and the errors of Tables 1 and 2."""
    with files(__package__).joinpath("published.csv").open(encoding="utf-8") as file:
        printed = pd.read_csv(file, dtype={"table": str, "printed": str})
    searched = bench.run("transmission", {})
    panels, settings = {}, searched.settings.model_dump()["panels"]
    columns: list[Any] = list(printed.groupby(_COLUMN, sort=False))
    for column, rows in columns:
        threshold = float(rows.set_index("item")["printed"]["threshold"])
        changes = dict(zip(_COLUMN[1:], column[1:], strict=True)) | {"threshold": threshold}
        panels[_id(*column)] = settings[f"table-{column[0].lower()}"] | changes
    fixed = bench.run("transmission", {"panels": panels})
    thresholds = searched.tables["fits"].set_index(["panel", *_COLUMN[1:]])["threshold"]
    figures = []
    for (table, effects, lag, factor), rows in columns:
        name = _id(table, effects, lag, factor)
        ours = _items(fixed, name) | {
            "threshold": thresholds[f"table-{table.lower()}", effects, lag, factor]
        }
        items = dict(zip(rows["item"], rows["printed"], strict=True))
        if name == f"table{table}":
            items = {"observations": _OBSERVATIONS[table]} | items
        for item, value in items.items():
            chosen = effects == "fixed" and item.endswith("driscoll_kraay")
            reason = _FLAT if item == "threshold" else _ERRORS if chosen else _VINTAGE
            what = f"Table {table}: {effects}, lag {lag}, {factor} infections per case"
            figures.append(Figure(f"{name}.{item}", what, value, ours[item], reason, chosen))
    return figures


def _id(table: str, effects: str, lag: int, factor: int) -> str:
    """The first columns of Tables 1 and 2 go by the table's name alone."""
    first = (effects, lag, factor) == ("pooled", 10, 2)
    return f"table{table.lower()}" + ("" if first else f"_{effects}_lag{lag}_mf{factor}")


def _items(output: Output, name: str) -> dict[str, float]:
    fit = output.tables["fits"].set_index("panel").loc[name]
    items: dict[str, Any] = {"observations": fit["observations"], "r_squared": fit["r_squared"]}
    coefficients = output.tables["coefficients"]
    for row in coefficients[coefficients["panel"] == name].to_dict("records"):
        term = {INTERCEPT: "r0", THRESHOLD: "threshold_effect"}.get(row["term"], row["term"])
        term += f"_{row['place']}" if row["place"] else ""
        items[term] = row["estimate"]
        items |= {
            f"{term}.{key}": value for key, value in row.items() if str(key).startswith("se_")
        }
    return items
