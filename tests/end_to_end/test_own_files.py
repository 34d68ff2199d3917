"""Users' own files through every command and model: their words, their names, their mistakes."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics import InputError
from epinomics.report.exports import formatted_csv, latex_table
from epinomics.runs.inputs import read_inputs
from epinomics.runs.registry import MODELS
from epinomics.runs.scenario import open_scenario
from epinomics.tables import limits
from epinomics.tables.boundaries import outlines
from epinomics.tables.geography import measured
from tests.helpers.cases import DAYS, rt, sir, tidy
from tests.helpers.folders import ROOT
from tests.helpers.reports import AWKWARD, assert_drawn


def save_workbook(path, sheets, title=None):
    with pd.ExcelWriter(path) as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False, startrow=2 * bool(title))
            if title:
                book.sheets[name]["A1"] = title


def test_an_older_workbooks_own_sheet_may_have_a_later_tables_name(tmp_path):
    sheets = {name: epinomics.dataset("sectors-demo")[name] for name in ("deaths", "people")}
    sheets["Contacts"] = pd.DataFrame({"Name": ["Ana"], "Office": ["Statistics"]})
    save_workbook(tmp_path / "old.xlsx", sheets)
    keys = {"data": {"dataset": "demo", "workbook": str(tmp_path / "old.xlsx")}}
    with pytest.warns(epinomics.EpinomicsWarning, match="The sheet 'contacts' is not used"):
        tables = read_inputs(open_scenario("sectors-demo", keys)).tables
    assert "old.xlsx" in tables["deaths"].attrs["source"]
    named = keys | {"reading.tables.contacts.sheet": "Contacts"}
    with pytest.raises(InputError, match="work_or_school"):
        read_inputs(open_scenario("sectors-demo", named))


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_every_model_reads_the_same_from_a_workbook_and_from_continental_files(model, tmp_path):
    scenario = epinomics.new(model, tmp_path / "study")
    clean, settings = (
        read_inputs(open_scenario(scenario)).tables,
        tomllib.loads(scenario.read_text()),
    )
    rng, sheets, files = np.random.default_rng(0), {}, {}
    for name, table in clean.items():
        shuffled = table.iloc[rng.permutation(len(table)), ::-1]
        messy = shuffled.rename(columns=lambda header: header.replace("_", " ").title())
        files[name] = tmp_path / f"{name}.txt"
        messy.to_csv(
            files[name],
            sep=";",
            decimal=",",
            date_format="%d %b %Y",
            encoding="utf-16",
            index=False,
        )
        if len(table) < 3000:  # Writing a workbook is slow.
            sheets[name.title()] = messy
    save_workbook(tmp_path / "study.xlsx", sheets, title="From the ministry")
    rest = {name: file for name, file in files.items() if name.title() not in sheets}
    for data in (files, {"workbook": tmp_path / "study.xlsx", **rest}):
        read = read_inputs(open_scenario(settings | {"data": data})).tables
        assert read.keys() == clean.keys()
        for schema in (s for s in open_scenario(scenario).model.tables if s.name in clean):
            key = [name for name in schema.key if name in clean[schema.name]] or list(
                clean[schema.name]
            )
            pair = (
                tables[schema.name].sort_values(key, ignore_index=True) for tables in (read, clean)
            )
            pd.testing.assert_frame_equal(*pair, check_like=True, rtol=1e-14)
        assert len(epinomics.check(settings | {"data": data})) == len(clean)


def test_rt_takes_a_sheet_and_headers_in_ones_own_words(cli):
    clean = tidy(A=sir().round(), B=sir(2.2).round())
    theirs = clean.assign(population=1000).rename(
        columns={
            "date": "Meldetag",
            "place": "Kreis",
            "cumulative_cases": "Fälle",
            "population": "Tsd.",
        }
    )
    save_workbook("b.xlsx", {"Alt": theirs[:30], "Neu": theirs})
    words = ["date=Meldetag", "place=Kreis", "cumulative_cases=Fälle", "population=Tsd."]
    options = [*(part for word in words for part in ("--column", word)), "--out", "x"]
    assert "could be on sheet 'Alt' or 'Neu'" in cli("rt", "b.xlsx", *options).err
    options += ["--sheet", "Neu", "--set"]
    assert (
        cli(
            "rt", "b.xlsx", *options, "reading.units.population=thousands", "--method", "rolling"
        ).code
        == 0
    )
    result = epinomics.load("x")
    pd.testing.assert_frame_equal(result.tables["rt"], rt(clean))
    assert result.record["inputs"][0]["name"] == "b.xlsx, sheet 'Neu'"
    assert "population in thousands" in result.record["inputs"][0]["read_as"]
    for slip, message in (
        ("reading.units.populaton=thousands", "Did you mean 'population'"),
        ("reading.columns.name=Nmae", "a header 'Nmae' of yours"),
        ("reading.tables.case.sheet=Neu", "Did you mean 'cases'"),
    ):
        assert message in cli("rt", "b.xlsx", *options, slip).err


@pytest.mark.slow
def test_gravity_takes_a_matrix_with_totals_and_places_in_ones_own_words(cli):
    data = epinomics.dataset("mobility-demo")
    data["places"] = data["places"].join(measured(outlines(data["boundaries"])).iloc[:, :2])
    expected = epinomics.gravity(data["flows"], data["places"]).summary["coefficients"]
    matrix = data["flows"].pivot_table(
        "flow", "origin", "destination", "sum", margins=True, margins_name="Total"
    )
    with pd.ExcelWriter("b.ods") as book:
        matrix.rename_axis(index=None).to_excel(book, sheet_name="Trips", startcol=1)
    data["places"].rename(columns={"place": "Zone"}).to_parquet("zones.parquet")
    ended = cli("gravity", "b.ods", "--places", "zones.parquet", "--column", "place=Zone", "--json")
    assert json.loads(ended.out)["coefficients"] == pytest.approx(expected)
    assert "skipped the totals" in ended.err


def test_percent_is_stated_once_and_never_applied_twice(tables):
    daily = tables["daily"].assign(stringency=0.35)
    overrides = {"reading.tables.daily.units.stringency": "percent"}
    for cell in (35, "35%", "35,0"):
        opened = open_scenario("world-demo", overrides, {"daily": daily.assign(stringency=cell)})
        assert set(read_inputs(opened).tables["daily"]["stringency"]) == {0.35}
    with pytest.warns(epinomics.EpinomicsWarning, match="never above 1"):
        epinomics.check("world-demo", overrides=overrides, data={"daily": daily})


def test_check_lists_the_problems_of_all_files_at_once_and_says_how_it_read_them(cli):
    cli("new", "world", "study")
    places = pd.read_csv("study/places.csv")
    places.to_csv("study/places.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    with Path("study/scenario.toml").open("a") as file:
        file.write('[reading.tables.places]\ndecimal_mark = ","\n')
    assert "UTF-16; semicolons; header in row 1; decimal commas" in cli("check", "study").out
    edits = {
        "daily": {(3, "stringency"): 70, (5, "date"): "2031-02-30", (8, "cumulative_cases"): "x"},
        "production": {(0, "labour_income"): None, (2, "sector"): "Farming"},
        "trade": {(6, "origin"): "ALDD", (9, "sector"): "Farmin"},
        "inputs": {(1, "place"): "XYZ"},
    }
    for name, cells in edits.items():
        table = pd.read_csv(f"study/{name}.csv", dtype=object)
        for (row, column), cell in cells.items():
            table.loc[row, column] = cell
        table.drop(columns=["final_demand"], errors="ignore").to_csv(
            f"study/{name}.csv", index=False
        )
    ended = cli("check", "study")
    assert ended.code == 2
    for name, cells in edits.items():
        for row, column in cells:
            repeat = (name, column) == ("production", "sector")
            assert (
                f"{name}.csv, {'rows' if repeat else f'row {row + 2}, column {column!r}'}"
                in ended.err
            )
    assert "no column 'final_demand'" in ended.err
    assert "is a table, not a scenario" in cli("check", "study/daily.csv").err


def test_one_unreadable_count_is_missing_but_a_convention_must_be_stated():
    clean = tidy(A=sir().round(), B=sir(2.2).round()).astype({"cumulative_cases": object})
    slip, gap = clean.copy(), clean.copy()
    slip.loc[40, "cumulative_cases"], gap.loc[40, "cumulative_cases"] = "12O", None
    result = epinomics.rt(slip, method="rolling")
    pd.testing.assert_frame_equal(result.tables["rt"], rt(gap))
    assert "row 41, column 'cumulative_cases': '12O' is not a number" in result.warnings[0]
    slip.loc[40:43, "cumulative_cases"], gap.loc[40:43, "cumulative_cases"] = (
        ["-", "-", -999, "-999"],
        None,
    )
    with pytest.raises(InputError, match=r"'-' is not a number.*reading\.missing"):
        epinomics.rt(slip)
    pd.testing.assert_frame_equal(rt(slip, overrides={"reading.missing": ["-", -999]}), rt(gap))


@pytest.mark.parametrize(("separator", "group"), [(",", ","), (";", "."), ("\t", ",")])
def test_whole_counts_with_thousands_marks_are_read_as_such_with_a_warning(
    tmp_path, separator, group
):
    clean = tidy(A=10 * sir(2.2).round()).drop(columns="population")
    written = [f"{n:,.0f}".replace(",", group) for n in clean["cumulative_cases"]]
    clean.assign(cumulative_cases=written).to_csv(tmp_path / "a.csv", sep=separator, index=False)
    result = epinomics.rt(tmp_path / "a.csv", population=1e7, method="rolling")
    pd.testing.assert_frame_equal(result.tables["rt"], rt(clean, population=1e7))
    assert "was read as thousands" in result.warnings[0]


def test_dates_that_a_spreadsheet_half_converted_and_a_mistyped_year_are_refused():
    table = tidy(A=sir())
    half = [f"{d:%d/%m/%Y}" if d.day > 12 else f"{d:%Y-%d-%m}" for d in DAYS]
    with pytest.raises(InputError, match=r"row 2, column 'date'.*day and month swapped"):
        epinomics.rt(table.assign(date=half))
    mixed = [f"{d:%d/%m/%Y}" if d.day > 12 else f"{d:%Y-%m-%d}" for d in DAYS]
    pd.testing.assert_frame_equal(rt(table.assign(date=mixed)), rt(table))
    with pytest.raises(InputError, match=r"row 90, column 'date'.*36,600 days"):
        epinomics.rt(table.assign(date=[*mixed[:-1], "2200-01-01"]))


def test_too_many_places_are_refused_before_any_matrix_is_made(monkeypatch):
    zones = pd.DataFrame({"place": range(10_001), "latitude": 0, "longitude": 0})
    flows = pd.DataFrame({"origin": [1], "destination": [2], "flow": [3]})
    with pytest.raises(InputError, match="more than 10,000 linked places"):
        epinomics.gravity(flows, zones)
    monkeypatch.setitem(limits.MOST, "places", 1)
    with pytest.raises(InputError, match="more than 1 places"):
        epinomics.rt(tidy(A=sir(), B=sir()))


@pytest.mark.parametrize("model", ["transmission", "mobility"])
def test_awkward_codes_stay_text_in_reports_and_results(model, tmp_path, open_report):
    data = epinomics.dataset(f"{model}-demo")
    names = [*AWKWARD, "../../out", "datum.x['y']", "@SUM(A1)"]
    new = dict(zip(data["places"]["place"], names, strict=False))
    data = {
        name: table.replace(new).drop(columns="name", errors="ignore")
        for name, table in data.items()
    }
    result = epinomics.run(f"{model}-demo", data=data)
    report = result.save(tmp_path / "out")
    page = open_report(report)
    assert_drawn(page, result)
    if model == "transmission":
        assert set(names) <= set(page.locator("option").all_text_contents())
    assert set(names) <= set(epinomics.load(report.parent).tables["places"]["place"])
    assert list(tmp_path.iterdir()) == [report.parent]
    for file in report.parent.rglob("*.csv"):
        cells = pd.read_csv(file, dtype=str, header=None).stack().dropna()
        assert not cells.str.match(r"[=@+]").any(), file.name


def test_text_stays_text_in_printed_tables_and_on_a_terminal(cli):
    row = ["a;=1+1", "=1+1", "-0.5", "Zoë"]
    assert formatted_csv(list("wxyz"), [row]) == '\ufeffw,x,y,z\n"a;=1+1",\'=1+1,-0.5,Zoë\n'
    latex = latex_table("T", ["a"], [["<script>"], ["50% & more"], ["a--b"]], "")
    for shown in (r"\textless{}script\textgreater{}", r"50\% \& more", "a-{}-b"):
        assert shown in latex
    tidy(**{"A\x1b[2J": sir()}).to_csv("a.csv", index=False)
    ended = cli("rt", "a.csv")
    assert r"A\x1b[2J" in ended.out
    assert "\x1b" not in ended.out + ended.err


@pytest.mark.slow
def test_an_optimum_from_a_workbook_needs_only_its_folder(cli):
    book = ROOT / "docs" / "veldra.xlsx"
    Path("a.toml").write_text(
        f"""model = "mobility"
        data = '{book}'
        optimize.longest_days = 30
        [reading]
        columns.population = "Residents (000s)"
        units.population = "thousands"
        missing = ["n.r."]
        [reading.tables]
        places.sheet = "Districts"
        flows.sheet = "Trips"
        cases.sheet = "Surveillance"
        """
    )
    best = json.loads(cli("optimize", "a.toml", "--goal", "planner", "--out", "x", "--json").out)
    assert "veldra" not in Path("x/optimum.toml").read_text()
    assert json.loads(cli("run", "x/optimum.toml", "--json").out)["policies"] == best["policies"]
