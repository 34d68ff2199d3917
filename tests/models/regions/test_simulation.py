"""Rates that are held, scaled or follow a leader."""

import numpy as np
import pytest

from epinomics import InputError
from tests.helpers.regions import by_place, run


def test_a_held_rate_is_the_mean_of_the_first_ten_days(result):
    onset = result.tables["places"].set_index("place")["onset"]["BRE3"]
    rates = (
        result.tables["daily"]
        .query("place == 'BRE3'")
        .pivot(index="date", columns="policy", values="transmission_rate")
    )
    np.testing.assert_allclose(
        rates["none-in-brevia"][onset:], rates["actual"][onset:].head(10).mean()
    )
    assert (rates["none-in-brevia"][rates.index < onset] == 0).all()


def test_a_region_that_follows_itself_does_what_it_did():
    policy = {"transmission": [{"places": ["ALD4"], "follow": ["ALD4", "ALD4"]}]}
    assert by_place(run(policy), "extra_deaths").abs().max() < 1e-6


def test_the_search_picks_the_leaders_that_save_most_and_they_can_be_named(result):
    tried = result.tables["leaders"]
    chosen = tried[tried["chosen"]]
    assert chosen.index.tolist() == tried.groupby("period")["deaths"].idxmin().tolist()
    policy = {"transmission": [{"follow": chosen["place"].tolist()}]}
    named = run(policy, restrictions__closed_share="fitted").summary["policies"]["new"]
    assert named == result.summary["policies"]["best-performers"]
    assert named["deaths"] == pytest.approx(chosen["deaths"].iloc[-1], rel=0.01)


@pytest.mark.slow
def test_periods_that_cannot_work_are_explained():
    with pytest.raises(InputError, match="at least twice edge_days"):
        run(best__first_days=8)
    with pytest.raises(InputError, match="second leader takes over 61 days"):
        run({"transmission": [{"follow": ["ALD1", "BRE1"]}]}, timeline__end="2031-04-01")
