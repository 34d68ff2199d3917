"""A scenario's `data` becomes checked tables, with a record of where each came from."""

import hashlib
import re
import shlex
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from epinomics.datasets import inter_country
from epinomics.datasets.case_files import CASE_LAYOUTS
from epinomics.datasets.catalogue import catalogue
from epinomics.datasets.download import sha256_of
from epinomics.datasets.inter_country_files import read_inter_country
from epinomics.errors import InputError
from epinomics.runs.joining import check_places, join
from epinomics.runs.registry import build, dataset_named, reader_of
from epinomics.runs.scenario import IN_MEMORY, Opened, sources_in
from epinomics.scenario.reading import Reading, TableReading
from epinomics.support.advice import option
from epinomics.support.messages import warn, warnings_to
from epinomics.support.wording import listing, unknown
from epinomics.tables.boundaries import BOUNDARIES, holds_outlines, read_boundaries
from epinomics.tables.checking import read_table
from epinomics.tables.schema import (
    Conventions,
    Tables,
    TableSchema,
    collected,
    header_key,
    refuse,
    source_of,
)
from epinomics.tables.unpacking import format_of
from epinomics.tables.workbooks import sheet_names

_ROWS_AT_ONCE = 1_000_000
# Tables that version 0.1.0 lacked. A workbook of that time may have its own sheets of these names.
_LATER_TABLES = {
    "world": ("ages", "excess_deaths", "variants", "paths"),
    "regions": ("gdp",),
    "sectors": ("deaths", "contacts", "country"),
}


@dataclass
class Inputs:
    """`sources` has a `name` and a `sha256` for each input, and a credit for published ones."""

    tables: Tables = field(default_factory=dict)
    sources: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    synthetic: bool = False

    def credit(self, files: tuple[str, ...]) -> None:
        """Record the use of catalogued files."""
        for entry in (catalogue()[file] for file in files):
            fields = ("name", "sha256", "publisher", "licence", "address")
            self.sources.append({name: getattr(entry, name) for name in fields})


def read_inputs(scenario: Opened, whole: bool = True) -> Inputs:
    """Read every table, and report all their problems at once. Unless `whole`, some may lack."""
    settings, schemas = scenario.settings, {schema.name: schema for schema in scenario.model.tables}
    reader, given = reader_of(settings.model), sources_in(settings.data)
    names = list(schemas)
    if set(inter_country.SUPPLIED) <= set(schemas):
        names.append("inter_country")
    allowed = (*names, "dataset", "workbook")
    refuse(
        [f"data: {unknown('table', n, allowed)}" for n in given if n not in allowed]
        + [
            f"reading.tables: {unknown('table', name, names)}"
            for name in settings.reading.tables
            if name not in names
        ]
    )
    inputs = Inputs()
    name = given.pop("dataset", None)
    supplied = _from_dataset(settings.model, name, inputs) if name else {}
    if workbook := given.pop("workbook", None):
        sheets = _in_workbook(scenario, workbook, names)
        sheets = [n for n in sheets if n not in given and not _is_other(scenario, workbook, n)]
        given = dict.fromkeys(sheets, workbook) | given
    problems: list[str] = []
    derived = []
    if "inter_country" in given:
        derived = [name for name in inter_country.SUPPLIED if name not in given]
        schemas["sectors"] = inter_country.sectors_beside_it(schemas)
    for schema in (s for s in schemas.values() if s.name not in derived):
        with collected(problems):
            if schema.name in given:
                inputs.tables[schema.name] = _read_given(
                    scenario, given[schema.name], schema, inputs
                )
            elif schema.name in supplied:
                inputs.tables[schema.name] = read_table(supplied[schema.name], schema)
                inputs.tables[schema.name].attrs |= {"dataset": name, "read_as": f"from '{name}'"}
            elif whole and not schema.optional:
                problems.append(_missing(schema, bool(workbook), settings.model, name))
    if derived and not problems:
        _from_inter_country(scenario, given["inter_country"], derived, schemas, inputs)
    if given:
        check_places(inputs.tables)
    if not problems:
        inputs.credit(reader.complete(settings, inputs.tables))
        users_tables = {
            n: table for n, table in inputs.tables.items() if "dataset" not in table.attrs
        }
        problems += _idle_keys(settings.reading, users_tables)
    if given and reader.joined:
        problems += join(inputs.tables, schemas, reader.joined)
    refuse(problems)
    return inputs


def _missing(schema: TableSchema, in_workbook: bool, model: str, dataset: str | None) -> str:
    name = schema.name
    missing = f"The table '{name}' is missing ({schema.description.split('.')[0]}). "
    if dataset and not in_workbook and dataset_named(model, dataset).scenario:
        return (
            f"{missing}The public data cannot fill it for '{dataset}'. Give yours with --set "
            f"data.{name}=FILE, or fill in the one that `epinomics new {model} DIR --data "
            f"{shlex.quote(dataset)}` writes."
        )
    return missing + (
        f"Call its sheet '{name}', or set reading.tables.{name}.sheet."
        if in_workbook
        else f'Add {name} = "{name}.csv" under [data].'
    )


def _in_workbook(scenario: Opened, location: str, schemas: Collection[str]) -> list[str]:
    """The tables that have a sheet there. Other sheets are reported."""
    path, stated = scenario.path_of(location), scenario.settings.reading.tables
    if format_of(path) != "workbook":
        raise InputError(
            f"{path} is not a workbook. Name the table that it holds under [data], as in "
            f'{next(iter(schemas))} = "{location}".'
        )
    sheets = {header_key(sheet): sheet for sheet in sheet_names(path)}
    named = {name: reading.sheet for name, reading in stated.items() if reading.sheet}
    used = {header_key(named.get(name, name)) for name in schemas}
    if unused := [repr(sheet) for key, sheet in sheets.items() if key not in used]:
        warn(
            f"{path.name}: {'sheet' if len(unused) == 1 else 'sheets'} {listing(unused, 12)} not "
            "used. To use one, give it a table's name or set reading.tables.NAME.sheet."
        )
    return [name for name in schemas if name in named or name in sheets]


def _is_other(scenario: Opened, location: str, name: str) -> bool:
    """Whether a sheet only shares a later table's name. If so, that is reported."""
    settings = scenario.settings
    if name not in _LATER_TABLES.get(settings.model, ()) or name in settings.reading.tables:
        return False
    schema = next(schema for schema in scenario.model.tables if schema.name == name)
    try:
        with warnings_to(lambda _: None):
            _read_given(scenario, location, schema, Inputs())
    except InputError as error:
        warn(f"The sheet '{name}' is not used, since it cannot be read as that table. {error}")
        return True
    return False


def _conventions(reading: Reading, table: str) -> Conventions:
    specific = reading.tables.get(table, TableReading())
    single = Reading.model_fields.keys() - {"columns", "units", "missing", "where", "tables"}
    stated = {name: getattr(reading, name) for name in single}
    return Conventions(
        **(stated | specific.model_dump(include=single, exclude_defaults=True)),
        sheet=specific.sheet,
        columns=reading.columns | specific.columns,
        units=reading.units | specific.units,
        missing=(*reading.missing, *specific.missing),
        values=specific.values,
        where={
            header: (values,) if isinstance(values, str) else tuple(values)
            for header, values in (reading.where | specific.where).items()
        },
        where_present=frozenset(reading.where.keys() - specific.where.keys()),
        transposed=specific.transposed,
    )


def _idle_keys(reading: Reading, tables: Tables) -> list[str]:
    """A unit or a header that was stated for nothing is a slip that could change every number."""
    scopes: list[tuple[str, Reading | TableReading, list[pd.DataFrame]]] = [
        ("reading", reading, list(tables.values())),
        *(
            (f"reading.tables.{n}", specific, [tables[n]])
            for n, specific in reading.tables.items()
            if n in tables
        ),
    ]
    problems = []
    for prefix, stated, in_scope in scopes:
        numbers = [str(name) for table in in_scope for name in table.select_dtypes("number")]
        problems += [
            f"{prefix}.units: {unknown('column of numbers', name, numbers)}"
            for name in stated.units
            if name not in numbers
        ]
        read_as = "; ".join(table.attrs.get("read_as", "") for table in in_scope)
        problems += [
            f"{option(f'{prefix}.where')}: no table has a column '{header}' to choose rows by."
            for header in stated.where
            if f"rows where '{header}' is" not in read_as
        ]
        for name, theirs in stated.columns.items():
            renamed = re.findall(rf"(?:^|; )'([^;]*)' as {re.escape(name)}(?=;|$)", read_as)
            used = header_key(theirs) in map(header_key, renamed) or "a row per" in read_as
            kept = any(str(column).endswith(name) for table in in_scope for column in table)
            if theirs and not (used and kept):
                problems.append(
                    f"{option(f'{prefix}.columns.{name}')}: no table has both a column '{name}' of "
                    f"ours and a header '{theirs}' of yours. Put ours first, or remove it."
                )
    return problems


def _from_dataset(model: str, name: str, inputs: Inputs) -> Tables:
    dataset = dataset_named(model, name)
    tables = build(dataset)
    inputs.notes += dataset.notes
    for caution in dataset.cautions:
        warn(caution)
    inputs.synthetic = not dataset.files
    inputs.credit(dataset.files)
    if inputs.synthetic:
        inputs.sources += [_in_memory(f"synthetic table '{n}'", t) for n, t in tables.items()]
    return tables


def _read_given(
    scenario: Opened, location: str, schema: TableSchema, inputs: Inputs
) -> pd.DataFrame:
    layouts = reader_of(scenario.settings.model).layouts.get(schema.name, ())
    layouts += CASE_LAYOUTS if schema.counts else ()
    conventions = _conventions(scenario.settings.reading, schema.name)
    if schema.name in scenario.frames:
        table = read_table(scenario.frames[schema.name], schema, conventions, layouts)
        inputs.sources.append(_in_memory(f"DataFrame '{schema.name}'", table))
        return table
    if location == IN_MEMORY:
        raise InputError(f"The table '{schema.name}' was a DataFrame. Pass it again in `data`.")
    path = scenario.path_of(location)
    if schema == BOUNDARIES and holds_outlines(path):
        features = read_boundaries(path, columns=conventions.columns, layer=conventions.sheet)
        attrs, features.attrs = features.attrs, {}
        table = read_table(features, schema)
        table.attrs = attrs
    else:
        table = read_table(path, schema, conventions, layouts)
    name = location + source_of(table).removeprefix(str(path))
    inputs.sources.append(
        {"name": name, "sha256": sha256_of(path), "read_as": table.attrs["read_as"]}
    )
    return table


def _from_inter_country(
    scenario: Opened,
    location: str,
    names: list[str],
    schemas: dict[str, TableSchema],
    inputs: Inputs,
) -> None:
    source = scenario.frames.get("inter_country")
    if source is None and location == IN_MEMORY:
        raise InputError("The table 'inter_country' was in memory. Pass it again in `data`.")
    path = scenario.path_of(location)
    conventions = _conventions(scenario.settings.reading, "inter_country")
    matrix = read_inter_country(path if source is None else source, conventions)
    tables = inter_country.accounts(matrix, inputs.tables, schemas)
    for name in names:
        inputs.tables[name] = read_table(tables[name], schemas[name])
        inputs.tables[name].attrs = {"source": matrix.source, "read_as": matrix.read_as}
    if source is None and path.is_file():
        inputs.sources.append(
            {"name": location, "sha256": sha256_of(path), "read_as": matrix.read_as}
        )
    else:
        inputs.sources += [_in_memory(f"'{n}' of {matrix.source}", tables[n]) for n in names]


def _in_memory(name: str, table: pd.DataFrame) -> dict[str, Any]:
    digest = hashlib.sha256()
    for first in range(0, len(table), _ROWS_AT_ONCE):
        rows = table.iloc[first : first + _ROWS_AT_ONCE]
        digest.update(pd.util.hash_pandas_object(rows, index=False).to_numpy().tobytes())
    return {"name": name, "sha256": digest.hexdigest()}
