"""The Poisson gravity estimator against pyfixest, and `epinomics gravity` on users' files."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import epinomics
from epinomics import InputError
from epinomics.estimation.gravity import fit_gravity
from epinomics.models.mobility.demo import COEFFICIENTS
from epinomics.tables.boundaries import outlines, read_boundaries
from epinomics.tables.geography import distances, neighbours
from tests.helpers.gravity import long_form
from tests.helpers.reports import assert_drawn


def random_flows(seed, size=14):
    rng = np.random.default_rng(seed)
    x = {"a": rng.normal(size=(size, size)), "b": 1.0 * (rng.random((size, size)) < 0.3)}
    mean = np.exp(rng.normal(1, 1, (size, 1)) + rng.normal(0, 1, size) - x["a"] + 0.5 * x["b"])
    return rng.poisson(mean * rng.gamma(2, 0.5, mean.shape)).astype(float), x


def assert_as_pyfixest(ours, flows, x, effects=True):
    import pyfixest  # Slow to import.

    formula = "flow ~ " + " + ".join(x) + (" | origin + destination" if effects else "")
    plain = pyfixest.ssc(k_adj=False, G_adj=False)
    table = long_form(flows, x)[ours.used.ravel()]
    theirs = pyfixest.fepois(formula, table, vcov="hetero", ssc=plain, iwls_tol=1e-12)
    for name in x:
        assert ours.coefficients[name] == pytest.approx(theirs.coef()[name], abs=1e-6)
        assert ours.errors[name] == pytest.approx(theirs.se()[name], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("effects", [True, False])
@pytest.mark.parametrize("diagonal", [True, False])
def test_coefficients_and_errors_match_pyfixest(effects, diagonal):
    flows, x = random_flows(0)
    assert (flows == 0).any()
    assert_as_pyfixest(
        fit_gravity(flows, x, ~np.eye(14, dtype=bool) | diagonal, effects), flows, x, effects
    )


@given(st.integers(0, 999), st.sampled_from([1e-6, 1.0, 1e9]))
def test_fitted_totals_are_the_observed_ones_in_any_unit(seed, unit):
    """Fally (2015)."""
    flows, x = random_flows(seed)
    fit, plain = (fit_gravity(flows * scale, x, flows >= 0) for scale in (unit, 1))
    for axis in (0, 1):
        np.testing.assert_allclose(fit.fitted.sum(axis), unit * flows.sum(axis), 1e-8)
    assert fit.coefficients == pytest.approx(plain.coefficients, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["one", "zero", "difference"])
def test_only_separated_zeros_are_dropped(form):
    flows, x = random_flows(1)
    flows[3] = 0
    marked = (flows == 0) & (np.arange(14) < 4)
    extra = {"one": 1.0 * marked, "zero": 1.0 - marked, "difference": x["a"] + marked}[form]
    fit = fit_gravity(flows, x | {"extra": extra}, flows >= 0)
    np.testing.assert_array_equal(fit.separated, marked | (np.arange(14) == 3)[:, None])
    assert np.isnan(fit.coefficients["extra"])
    assert (flows[fit.used] == 0).any()
    assert_as_pyfixest(fit, flows, x)


def test_distances_and_neighbours():
    quarter = np.pi / 2 * 6371
    found = distances(np.array([0.0, 90, 0]), np.array([0.0, 10, 180]))
    np.testing.assert_allclose(found[0], [0, quarter, 2 * quarter])
    squares = np.array([shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1), shapely.box(2, 1, 3, 2)])
    assert neighbours(squares).tolist() == [[1, 1, 0], [1, 1, 0], [0, 0, 1]]


def test_topojson_is_decoded(tmp_path):
    arcs = [[[1, 0], [0, 1]], [[1, 1], [-1, 0], [0, -1], [1, 0]], [[1, 0], [1, 0], [0, 1], [-1, 0]]]
    shapes = [
        {"type": "Polygon", "id": "W", "arcs": [[0, 1]]},
        {"type": "MultiPolygon", "id": "E", "arcs": [[[2, -1]]]},
    ]
    topology = {
        "arcs": arcs,
        "transform": {"scale": [2, 3], "translate": [10, 50]},
        "objects": {"x": {"geometries": shapes}},
    }
    (tmp_path / "t.json").write_text(json.dumps(topology))
    found = outlines(read_boundaries(tmp_path / "t.json"))
    assert shapely.equals(found, [shapely.box(10, 50, 12, 53), shapely.box(12, 50, 14, 53)]).all()


@pytest.fixture(scope="module")
def _country():
    data = epinomics.dataset("mobility-demo")
    centres = shapely.get_coordinates(shapely.centroid(outlines(data["boundaries"])))
    data["places"] = data["places"].assign(longitude=centres[:, 0], latitude=centres[:, 1])
    return data


@pytest.fixture
def country(_country):
    return {name: table.copy() for name, table in _country.items()}


@pytest.mark.slow
def test_a_boundary_file_and_a_matrix_give_the_demos_coefficients(cli, country, open_report):
    features = [
        {
            "id": number,
            "geometry": shapely.geometry.mapping(shape),
            "properties": {"CODE": place, "Population": people},
        }
        for number, (shape, place, people) in enumerate(
            zip(
                outlines(country["boundaries"]),
                country["places"]["place"],
                country["places"]["population"],
                strict=True,
            )
        )
    ]
    Path("map.geojson").write_text(json.dumps({"features": features}))
    country["flows"].to_csv("tidy.csv", index=False)
    country["flows"].pivot(index="origin", columns="destination", values="flow").rename_axis(
        None
    ).to_csv("matrix.csv", sep=";")
    tidy, matrix = (
        json.loads(cli("gravity", f, "--places", "map.geojson", "--json").out)
        for f in ("tidy.csv", "matrix.csv")
    )
    assert tidy == matrix
    assert tidy["coefficients"] == pytest.approx(COEFFICIENTS, abs=0.01)
    assert (tidy["rows_read"], tidy["rows_used"], tidy["rows_dropped"]) == (72**2, 72**2, 0)
    naive = json.loads(
        cli("gravity", "tidy.csv", "--places", "map.geojson", "--naive", "--json").out
    )
    assert naive["coefficients"]["log_origin_population"] == pytest.approx(0.5, abs=0.05)
    folder = Path("results/tidy-gravity")
    assert_drawn(open_report(folder / "report.html"), epinomics.load(folder))


def test_resistances_solve_equation_6(country):
    result = epinomics.gravity(country["flows"], country["places"])
    places, slope = result.tables["places"], result.summary["coefficients"]["log_distance"]
    ease = (
        distances(places["latitude"].to_numpy(), places["longitude"].to_numpy()) + np.eye(72)
    ) ** slope
    arriving = result.tables["flows"].groupby("destination")["fitted"].sum().to_numpy()
    product = places["outward_resistance"] * (
        ease @ (arriving * places["inward_resistance"].to_numpy())
    )
    np.testing.assert_allclose(product, product.mean(), 1e-8)


def test_an_absent_blank_or_zero_diagonal_is_dropped_and_other_absent_pairs_are_zeros(country):
    flows, diagonal = country["flows"], country["flows"].eval("origin == destination")
    forms = (
        flows[~diagonal],
        flows.assign(flow=flows["flow"].mask(diagonal)),
        flows.assign(flow=flows["flow"].mask(diagonal, 0)),
        flows[~diagonal & (flows["flow"] > 0)],
    )
    summaries = [epinomics.gravity(form, country["places"]).summary for form in forms]
    assert {(s["rows_used"], s["rows_dropped"]) for s in summaries} == {(72 * 71, 72)}
    assert all(s["coefficients"] == summaries[0]["coefficients"] for s in summaries)
    assert all(s["rows_read"] + s["rows_absent"] == 72**2 for s in summaries)


def test_further_variables_and_separation_are_reported(country):
    flows = country["flows"]
    flows.loc[flows["origin"] == "Brevia 02", "flow"] = 0
    flows = flows.assign(
        ferry=(flows["flow"] == 0) * 1, tie=np.resize([0, 0, 1, 0, 1], len(flows)), note="x"
    )
    result = epinomics.gravity(flows, country["places"], own_distance_km=2)
    assert result.summary["coefficients"]["ferry"] is None
    assert abs(result.summary["coefficients"]["tie"]) < 3 * result.summary["standard_errors"]["tie"]
    assert (
        len(result.tables["dropped"])
        == result.summary["rows_dropped"]
        == (flows["flow"] == 0).sum()
    )
    for phrase in ("Nobody goes from Brevia 02", "'ferry' is not identified", "'note' holds text"):
        assert phrase in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("table", "cells", "message"),
    [
        ("flows", {"flow": -1}, r"row 6, column 'flow': -1 is below 0.*Also in row 10"),
        ("flows", {"destination": "Aldmere 01"}, "rows 1, 6 and 10: each has origin"),
        ("flows", {"origin": "Aldmer 01"}, "unknown name 'Aldmer 01'.*Did you mean 'Aldmere 01'"),
        ("places", {"latitude": 95.0}, "row 6, column 'latitude': 95 is outside -90 to 90"),
        ("places", {"latitude": 1.0, "longitude": 2.0}, "rows 6 and 10: .* at the same point"),
    ],
)
def test_bad_rows_are_listed(country, table, cells, message):
    country[table].loc[[5, 9], list(cells)] = list(cells.values())
    with pytest.raises(InputError, match=message):
        epinomics.gravity(country["flows"], country["places"])


def test_errors_name_a_matrixs_own_column_and_every_unknown_place(country):
    matrix = country["flows"].pivot(index="origin", columns="destination", values="flow")
    with pytest.raises(InputError, match=r"12 unknown names: 'Aldmere 01'.*or remove these rows"):
        epinomics.gravity(matrix, country["places"].sort_values("place")[12:])
    matrix.loc["Aldmere 02", ["Brevia 01", "Brevia 02"]] = -1
    with pytest.raises(InputError, match="row 2, column 'Brevia 01': -1") as error:
        epinomics.gravity(matrix, country["places"])
    assert "Also" not in str(error.value)


def test_doubtful_fits_are_flagged(country):
    flows, places = country["flows"], country["places"]

    def said(*tables, **options):
        return " ".join(epinomics.gravity(*tables, **options).warnings)

    assert said(flows, places) == ""
    assert "absent or zero for Aldmere 01, but not for all" in said(flows[1:], places)
    assert "more than any between two places" in said(flows, places, own_distance_km=9000)
    assert "'age' and 'day' hold text" in said(flows.assign(age="16-64", day="2011-03-27"), places)
    two = places[:2]
    among = flows[flows[["origin", "destination"]].isin(two["place"].tolist()).all(axis=1)]
    assert "as many parameters as pairs" in said(among, two)


def test_outlines_that_do_not_touch_give_no_contiguity(country, tmp_path):
    features = [
        {"type": "Feature", "properties": {"code": code}, "geometry": shape.__geo_interface__}
        for code, shape in zip(
            country["boundaries"]["place"],
            shapely.buffer(outlines(country["boundaries"]), -1e-3),
            strict=True,
        )
    ]
    path = tmp_path / "gaps.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    result = epinomics.gravity(country["flows"], path)
    assert list(result.summary["coefficients"]) == ["log_distance"]
    assert "No two outlines share a border" in " ".join(result.warnings)


@pytest.mark.slow
def test_fitted_trade_recovers_the_demos_gravity_and_keeps_its_factors(demo, tmp_path, open_report):
    """The demo's shares fall in proportion to distance, with a cost at the border."""
    fitted = epinomics.run("world-demo", overrides={"economy.trade_shares": "gravity-border"})
    np.testing.assert_allclose(
        fitted.tables["gravity"].query("term == 'log_distance'")["estimate"], -1, atol=2e-3
    )
    pd.testing.assert_series_equal(
        *(pd.Series(run.summary["policies"]["actual"]) for run in (fitted, demo)), rtol=1e-3
    )
    assert_drawn(open_report(fitted.save(tmp_path / "out")), fitted)


@pytest.mark.slow
def test_fitted_productivities_and_costs_give_the_fitted_shares(tables):
    """Eqs. 4, 8 and 9 in levels, by the paper's diagonal iteration."""
    found = epinomics.run("world-demo", overrides={"economy.trade_shares": "gravity"}).tables
    production = tables["production"].drop(columns="work_from_home")
    economy = epinomics.TradeEconomy.from_tables(
        tables["trade"], production, tables["inputs"], elasticity=4
    )
    technology = found["productivity"]["productivity"].to_numpy().reshape(5, 12)
    costs, shares = (
        found["trade_fit"][name].to_numpy().reshape(5, 12, 12)
        for name in ("trade_cost", "fitted_share")
    )
    wages, prices = (
        economy.labour_income / tables["places"]["population"].to_numpy(),
        np.ones((5, 12)),
    )
    for _ in range(200):
        unit = wages**economy.labour_shares * (prices**economy.input_shares).prod(axis=1)
        offers = technology[:, :, None] * (unit[:, :, None] * costs) ** -4
        prices = offers.sum(axis=1) ** -0.25
    np.testing.assert_allclose(offers / offers.sum(axis=1, keepdims=True), shares, 1e-6)
