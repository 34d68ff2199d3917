"""What users' programs and saved files rely on. To add to it: python tests/test_released.py."""

import dataclasses
import inspect
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command

import epinomics
from epinomics import extend
from epinomics.cli.app import app
from epinomics.runs.registry import MODELS, built_in_scenarios, model_named
from epinomics.scenario.validation import describe

SURFACE, SAMPLES = Path(__file__).with_name("surface.txt"), Path(__file__).with_name("samples")
# Of a column's largest value. Fits stop at slightly different points on other processors.
TOLERANCE = 1e-6
# A key that all of these have is listed once. A later model must not change those lines.
FIRST_MODELS = ("world", "regions", "sectors", "transmission", "mobility")
SAMPLED = sorted(path.stem for path in (SAMPLES / "format-1").glob("*.toml"))
TIMINGS = {"seconds"}
# A gravity fit does not identify their level, and rounding moves it from processor to processor.
UP_TO_A_CONSTANT = {"origin_effect", "destination_effect"}


def call(name, function):
    parameters = inspect.signature(function).parameters.values()
    bare = [own.replace(annotation=own.empty) for own in parameters if own.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def python_names():
    for name in epinomics.__all__:
        value = getattr(epinomics, name)
        if not inspect.isclass(value):
            yield call(name, value)
            continue
        yield f"class {name}({value.__base__.__name__})"
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        for member in sorted({*vars(value), *(field.name for field in fields)}):
            own = getattr(value, member, None)
            if not member.startswith("_"):
                yield call(f"{name}.{member}", own) if callable(own) else f"{name}.{member}"


def extension_names():
    """What a model in another package builds, and the methods that it may define or call."""
    for name in extend.__all__:
        value = getattr(extend, name)
        yield (
            call(name, value)
            if dataclasses.is_dataclass(value) or inspect.isfunction(value)
            else name
        )
    for name in ("check", "calibrate", "refits", "simulate", "headline"):
        yield call(f"Model.{name}", getattr(extend.Model, name))
    yield call("Headline.of_policies", extend.Headline.of_policies)
    yield call("PolicyScenario.levels", extend.PolicyScenario.levels)


def commands(group, prefix):
    yield from (f"{prefix} {word}" for own in group.params for word in own.opts)
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, f"{prefix} {name}")


def surface():
    yield from python_names()
    yield from (f"extend.{line}" for line in extension_names())
    yield from commands(get_command(app), "epinomics")
    yield from (f"scenario {name}" for name in built_in_scenarios())
    keys = {name: describe(model_named(name).settings) for name in MODELS}
    first = [keys[name] for name in FIRST_MODELS]
    shared = [key for key in first[0] if all(key in own for own in first)]
    yield from (f"key {key}" for key in shared)
    for name in MODELS:
        yield from (f"{name} has no key {key}" for key in shared if key not in keys[name])
        yield from (f"{name} key {key}" for key in keys[name] if key not in shared)
        for table in model_named(name).tables:
            yield f"{name} table {table.name}: {' '.join(own.name for own in table.columns)}"


def test_the_public_surface_is_as_listed():
    assert list(surface()) == SURFACE.read_text(encoding="utf-8").splitlines()


def unpacked(name, folder):
    with zipfile.ZipFile(SAMPLES / "format-1" / f"{name}.zip") as archive:
        archive.extractall(folder)
    return epinomics.load(folder)


def assert_summary_kept(saved, now, where="summary"):
    """Every saved value is still there. Later releases may add keys, and rows for new outcomes."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            if key not in TIMINGS:
                assert_summary_kept(value, now[key], f"{where}.{key}")
    elif where == "summary.sweep.outcomes":  # The names of columns, which later ones may follow.
        assert now[: len(saved)] == saved
    elif isinstance(saved, list):
        if saved and isinstance(saved[0], dict) and "outcome" in saved[0]:
            now = [row for row in now if row["outcome"] in {own["outcome"] for own in saved}]
        for number, pair in enumerate(zip(saved, now, strict=True)):
            assert_summary_kept(*pair, f"{where}.{number}")
    elif isinstance(saved, float):
        assert now == pytest.approx(saved, rel=TOLERANCE, abs=TOLERANCE), where
    else:
        assert now == saved, where


def assert_numbers_kept(saved, now):
    assert_summary_kept(saved.summary, now.summary)
    for name, table in saved.tables.items():
        rows = now.tables[name]
        if "outcome" in table:
            rows = rows[rows["outcome"].isin(table["outcome"])]
        for column, values in table.items():
            again = rows[column].reset_index(drop=True)
            if column in UP_TO_A_CONSTANT:
                again += (values - again).mean()
            largest = values.abs().fillna(0).max() if values.dtype.kind == "f" else 0
            pd.testing.assert_series_equal(
                again,
                values,
                check_dtype=False,
                check_exact=False,
                rtol=0,
                atol=TOLERANCE * largest + 1e-9,
                obj=f"{name}.{column}",
            )


@pytest.mark.slow
@pytest.mark.parametrize("model", SAMPLED)
def test_a_scenario_of_format_1_keeps_its_numbers(model, tmp_path):
    now = epinomics.run(SAMPLES / "format-1" / f"{model}.toml")
    assert_numbers_kept(unpacked(model, tmp_path), now)


@pytest.mark.slow
def test_a_sweep_of_format_1_keeps_its_numbers(tmp_path):
    saved = unpacked("sweep", tmp_path)
    vary = {key: saved.tables["sweep"][key].unique() for key in saved.summary["sweep"]["keys"]}
    assert_numbers_kept(saved, epinomics.sweep(saved.record["scenario"], vary))


@pytest.mark.slow
def test_an_optimum_of_format_1_keeps_its_numbers(tmp_path):
    saved = unpacked("optimum", tmp_path)
    now = epinomics.run(tmp_path / "optimum.toml").summary["policies"]
    assert len(now) > 1
    assert_summary_kept({name: saved.summary["policies"][name] for name in now}, now)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*SAMPLED, "sweep", "optimum"])
def test_a_result_of_format_1_opens_whole_and_is_drawn_again(name, tmp_path):
    result = unpacked(name, tmp_path / "old")
    assert {path.stem for path in (tmp_path / "old").glob("*.csv")} == set(result.tables)
    again = epinomics.load(result.save(tmp_path / "new").parent)
    assert again.summary == result.summary
    for table in result.tables:
        pd.testing.assert_frame_equal(again.tables[table], result.tables[table])


if __name__ == "__main__":
    SURFACE.write_text("\n".join(surface()) + "\n", encoding="utf-8")
