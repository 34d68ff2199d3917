"""Rules that switch on a signal, and containment given as a table."""

import numpy as np
import pandas as pd
import pytest

import epinomics
from tests.helpers.world import deaths, run, run_cautious, said

RULE = {"light": {"level": 0.2}, "heavy": {"level": 0.9}, "delay_days": 4, "stay_days": 21}


def wide(result, column, policy="rule"):
    daily = result.tables["daily"].query("policy == @policy and date <= '2032-06-30'")
    return daily.pivot(index="date", columns="place", values=column)


@pytest.mark.parametrize(("signal", "up", "down"), [("deaths", 2, 0.5), ("r", 1.2, 0.8)])
def test_a_rule_does_what_its_own_signal_asks(signal, up, down):
    rule = RULE | {"signal": signal, "up": up, "down": down}
    result = run_cautious({"policies": {"actual": {}, "rule": {"rule": rule}}})
    places = result.tables["places"].set_index("place")
    series = 1e5 * wide(result, "cumulative_deaths").diff(7) / places["population"]
    series = (series if signal == "deaths" else wide(result, "reproduction_number")).shift(4)
    levels, switches = wide(result, "stringency"), 0
    for place, onset in places["onset"].items():
        level, seen = (x[place][onset + pd.Timedelta(days=5) :] for x in (levels, series))
        assert set(level) == {0.2, 0.9}
        heavy = level == 0.9
        was_heavy = heavy.shift(fill_value=heavy.iloc[0])
        stayed = heavy.rolling(21).sum().shift() == 21
        # A switch may stand although its own effect on employment has moved the signal by a hair.
        assert (seen[heavy & ~was_heavy] > 0.995 * up).all()
        assert (seen[~heavy & ~was_heavy] < 1.005 * up).all()
        assert (seen[~heavy & was_heavy] < 1.005 * down).all()
        assert (seen[heavy & stayed] > 0.995 * down).all()
        assert stayed[~heavy & was_heavy].iloc[1:].all()
        switches += (heavy != was_heavy).sum()
    assert switches > 3 * len(places)


def test_a_rule_keeps_to_its_places_and_yields_to_a_stricter_measure():
    rule = {"places": ["ALD"], "light": {"level": 0.3}}
    measure = {"places": ["ALD"], "level": 0.6, "start": "2031-06-01", "days": 10}
    result = run(
        {
            "policies.parent.rule": rule,
            "policies.rule": {"based_on": "parent", "containment": [measure]},
        }
    )
    ruled, actual = (wide(result, "stringency", name) for name in ("rule", "actual"))
    pd.testing.assert_frame_equal(ruled.drop(columns="ALD"), actual.drop(columns="ALD"))
    assert ruled["ALD"]["2031-04-01":].value_counts().to_dict() == {0.3: 447, 0.6: 10}


def test_a_rule_that_cannot_act_is_refused():
    for rule, words in (({"up": 1}, "needs a signal"), ({"up": 1, "signal": "r"}, "adds nothing")):
        with pytest.raises(epinomics.InputError, match=words):
            run({"policies.actual.rule": rule})
    with pytest.raises(epinomics.InputError, match="has a rule"):
        epinomics.optimize("world-demo", "planner", overrides={"policies.actual.rule": RULE})


def test_a_table_gives_what_the_same_measures_do():
    paths = pd.DataFrame(
        {
            "path": "mine",
            "place": ["ALD", "ALD", "BRE"],
            "date": ["2031-04-01", "2031-07-01", "2031-05-01"],
            "level": [0.8, 0.1, np.nan],
            "target_r": [np.nan, np.nan, 0.95],
        }
    )
    measures = [
        {"places": ["ALD"], "level": 0.8, "start": "2031-04-01", "end": "2031-06-30"},
        {"places": ["ALD"], "level": 0.1, "start": "2031-07-01"},
        {"places": ["BRE"], "target_r": 0.95, "start": "2031-05-01"},
    ]
    policies = {"policies.table.containment": [{"path": "mine"}]}
    result = run(policies | {"policies.written.containment": measures}, paths=paths)
    pd.testing.assert_series_equal(deaths(result, "table"), deaths(result, "written"))
    assert not deaths(result, "table").equals(deaths(result))
    assert said(run(policies, paths=paths.assign(path=["mine", "Mine", "mine"])), "separate paths")
    late = run(policies, paths=paths.assign(date=["2041-01-01", "2042-01-01", "2041-01-01"]))
    assert said(late, "has no effect")
    for table, words in (
        (paths.assign(path="mien"), "Unknown path 'mine'. Did you mean 'mien'"),
        (paths.assign(target_r=np.nan), "give a 'level', a 'target_r' or both"),
        (paths.assign(place=["ALD", "ALD", "XXX"]), "XXX"),
    ):
        with pytest.raises(epinomics.InputError, match=words):
            run(policies, paths=table)
