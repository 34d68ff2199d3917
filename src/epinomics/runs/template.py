"""Write scenario files that people can edit: every key with its description."""

import os
import textwrap
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from epinomics.datasets.catalogue import catalogue
from epinomics.errors import InputError
from epinomics.runs.folder import check_destination, whole_folder
from epinomics.runs.inputs import read_inputs
from epinomics.runs.registry import dataset_named, model_named
from epinomics.runs.scenario import Opened, open_scenario, sources_in
from epinomics.scenario.overrides import names_absent_entry
from epinomics.scenario.reading import Reading
from epinomics.scenario.settings import PolicyScenario, Scenario
from epinomics.scenario.toml import toml_key, toml_value
from epinomics.scenario.validation import describe, sections_in
from epinomics.support.messages import warn
from epinomics.tables.schema import Tables, TableSchema
from epinomics.tables.writing import csv_text, write_csv


def new(model: str, folder: str | os.PathLike[str], *, data: str = "demo") -> Path:
    """Fill a new folder with a commented scenario and its tables. Return the scenario's path.

    Parameters
    ----------
    model
        Such as "world".
    folder
        A folder that is new or empty.
    data
        The dataset whose tables to start from.
    """
    dataset, folder = dataset_named(model, data), Path(folder).expanduser()
    if data == "demo" and dataset.scenario:  # A model may have a newer demo, under another name.
        data = sources_in(open_scenario(dataset.scenario).settings.data).get("dataset", data)
        dataset = dataset_named(model, data)
    if dataset.scenario is None:
        raise InputError(f"'{data}' is not a whole dataset for '{model}': {dataset.description}.")
    check_destination(folder, replace_result=False)
    changes = {"data": data, "synthetic": not dataset.files} | dataset.changes()
    if issubclass(model_named(model).settings, PolicyScenario):
        changes["overlap"] = "later"
    opened = open_scenario(dataset.scenario, changes)
    tables = read_inputs(opened, whole=False).tables
    for schema in (s for s in opened.model.tables if not s.optional and s.name not in tables):
        tables[schema.name] = pd.DataFrame(columns=[column.name for column in schema.columns])
        warn(f"'{data}' has no table '{schema.name}'. Fill in or replace {schema.name}.csv.")
    publishers = dict.fromkeys(catalogue()[name].publisher for name in dataset.files)
    origin = "Sources: " + "; ".join(publishers) if publishers else "The tables are synthetic"
    lines = [
        *_comment(f"{dataset.description}. {origin}."),
        "# Edit this file or the tables beside it, then: epinomics run scenario.toml",
        *_keys(opened.settings, skip="data"),
        "",
        "[data]",
        *(line for s in opened.model.tables for line in _table_entry(s, s.name in tables)),
        *_sections(opened.settings),
    ]
    with whole_folder(folder, replace_result=False) as draft:
        (draft / "scenario.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
        for name, table in tables.items():
            write_csv(table, draft / f"{name}.csv")
    return folder / "scenario.toml"


def scenario_files(
    opened: Opened, tables: Tables, scenarios: dict[str, Scenario]
) -> dict[str, str]:
    """Scenarios as text by file name, with copies of the user's tables to run them on."""
    data, files = opened.settings.data, {}
    if scenarios and (
        users_tables := [n for n, table in tables.items() if "dataset" not in table.attrs]
    ):
        files = {f"inputs/{name}.csv": csv_text(tables[name]) for name in users_tables}
        data = {key: name for key, name in sources_in(data).items() if key == "dataset"}
        data |= {name: f"inputs/{name}.csv" for name in users_tables}
    for name, settings in scenarios.items():
        ranges = settings.uncertainty.inputs  # An optimum replaces most policies.
        kept = {
            key: drawn for key, drawn in ranges.items() if not names_absent_entry(key, settings)
        }
        uncertainty = settings.uncertainty.model_copy(update={"inputs": kept})
        settings = settings.model_copy(
            update={"reading": Reading(decimal_mark="."), "uncertainty": uncertainty}
        )
        lines = [
            f"# To run this again: epinomics run {name}.toml",
            *_keys(settings, skip="data"),
            f"data = {toml_value(data)}",
            *_sections(settings),
        ]
        files[f"{name}.toml"] = "\n".join(lines) + "\n"
    return files


def _comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        " ".join(text.split()),
        99,
        initial_indent=f"# {indent}",
        subsequent_indent=f"# {indent * 2}",
    )


def _is_section(settings: BaseModel, name: str) -> bool:
    field = type(settings).model_fields[name]
    return isinstance(getattr(settings, name), BaseModel | dict) and (
        field.default_factory is dict or any(sections_in(field.annotation))
    )


def _keys(settings: BaseModel, skip: str = "") -> Iterator[str]:
    for name, value in settings.model_dump().items():
        if name != skip and not (isinstance(settings, Scenario) and _is_section(settings, name)):
            yield from _comment(type(settings).model_fields[name].description or "")
            default = type(settings).model_fields[name].get_default(call_default_factory=True)
            # An empty table would clash with a [header] of its name that the user adds.
            yield (
                f"# {name} ="
                if value is None or value == default == {}
                else f"{name} = {toml_value(value)}"
            )


def _table_entry(schema: TableSchema, present: bool) -> Iterator[str]:
    yield from _comment(("Optional. " if schema.optional else "") + schema.description)
    for column in filter(None, (*schema.columns, schema.others)):
        name = f"{column.name} (optional)" if column.optional else column.name
        yield from _comment(f"{name}: {column.description}", "  ")
    yield f'{"" if present else "# "}{schema.name} = "{schema.name}.csv"'


def _sections(settings: BaseModel) -> Iterator[str]:
    described = describe(type(settings))
    for name, values in settings.model_dump(exclude_none=True).items():
        if not _is_section(settings, name):
            continue
        section, field = getattr(settings, name), type(settings).model_fields[name]
        yield ""
        yield from _comment(field.description or next(sections_in(field.annotation)).__doc__ or "")
        if isinstance(section, BaseModel):
            yield f"[{name}]"
            yield from _keys(section, skip="inputs" if name == "uncertainty" else "")
            if name == "uncertainty":
                yield from ("", *_comment(described["uncertainty.inputs"]), "[uncertainty.inputs]")
                for key, drawn in (
                    section.model_dump(exclude_defaults=True).get("inputs", {}).items()
                ):
                    yield f"{toml_key(key)} = {toml_value(drawn)}"
            continue
        for key, description in described.items():
            if key.startswith(f"{name}.NAME."):
                yield from _comment(f"{key.removeprefix(f'{name}.NAME.')}: {description}", "  ")
        for label, entry in values.items():
            yield f"[{name}.{toml_key(label)}]"
            yield from (f"{toml_key(k)} = {toml_value(v)}" for k, v in entry.items() if v != [])
            yield ""
