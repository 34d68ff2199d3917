"""Location choice and the spatial epidemic, against closed forms and the equations in levels."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epinomics.models.mobility.dynamics import run_plans
from epinomics.models.mobility.equations import INFECTIOUS
from epinomics.models.mobility.settings import Welfare
from tests.helpers.mobility import Closure, plan, toy
from tests.oracles.mobility import in_levels, one_place


def test_perfect_mobility_is_one_place_wherever_it_starts():
    """Section 2.3.1."""
    country, _ = toy(log_ease=np.zeros((5, 5)), fatality_rate=0)
    for seeds in (country.seeds, country.seeds[::-1]):
        ours = run_plans(replace(country, seeds=seeds), [plan()])[0].infectious
        np.testing.assert_allclose(ours, one_place(1e6, 320, 60))


def test_no_mobility_is_a_set_of_islands():
    """Section 2.3.2."""
    country, _ = toy(fatality_rate=0)
    ours = run_plans(country, [plan(Closure(0, 0, 60))])[0].people[:, INFECTIOUS]
    islands = [one_place(*place, 60) for place in zip(country.people, country.seeds, strict=True)]
    np.testing.assert_allclose(ours.T, islands)


def test_a_permanent_quarantine_costs_what_equation_8_says():
    country, _ = toy(fatality_rate=0, days=900)
    runs = run_plans(country, [plan(Closure(0, 0, 900)), plan()])
    ours = [run.welfare_loss_pct(Welfare()) for run in runs]
    expected = -100 / 3.3 * np.average(np.log(country.mobility.stays), weights=country.people)
    np.testing.assert_allclose(ours, [expected, 0], atol=1e-8)


@pytest.mark.parametrize(("announced", "first"), [(0, 0), (5, 5), (2, 9)])
def test_a_permanent_quarantine_outlasts_the_timeline(announced, first):
    """After 900 days the discount leaves nothing, so that many stand for ever."""
    short, long = (toy(fatality_rate=0, days=days)[0] for days in (20, 900))
    ours, usual = run_plans(short, [plan(Closure(announced, first, None)), plan()])
    theirs = run_plans(long, [plan(Closure(announced, first, 900))])[0]
    assert ours.mobility_lost == pytest.approx(theirs.mobility_lost)
    np.testing.assert_allclose(ours.people, theirs.people[:20], atol=1e-6)
    assert usual.mobility_lost == pytest.approx(0, abs=1e-12)


def test_places_that_stay_cut_off_can_have_no_second_wave():
    country, _ = toy(days=400)
    runs = run_plans(country, [plan(Closure(0, 0, stop)) for stop in (None, 400)])
    assert [run.unfinished for run in runs] == [False, True]


def test_output_lost_is_equation_8_for_the_days_of_a_quarantine():
    country, _ = toy(fatality_rate=0, days=200)
    ours = run_plans(country, [plan(Closure(0, 0, 73))])[0].gdp_loss_pct(Welfare())
    daily = -100 / 3.3 * np.average(np.log(country.mobility.stays), weights=country.people)
    assert ours == pytest.approx(daily * 73 / 365)


def assert_as_in_levels(seed, policy, closures):
    country, log_ease = toy(seed, days=500)
    ours = run_plans(country, [plan(Closure(3, 9, 40, 0.5)), policy, plan()])[1]
    people, mobility_lost = in_levels(country, log_ease, closures)
    np.testing.assert_allclose(ours.people, people, rtol=1e-7, atol=1e-6)
    assert ours.mobility_lost == pytest.approx(mobility_lost, abs=1e-7)


closures = st.builds(
    lambda first, days, notice, strength, places: Closure(
        max(first - notice, 0), first, first + days, strength, np.array(places)
    ),
    st.integers(0, 30),
    st.integers(1, 25),
    st.integers(0, 20),
    st.sampled_from([0.3, 0.9, 1.0]),
    st.lists(st.booleans(), min_size=5, max_size=5),
)


@pytest.mark.slow
@given(st.integers(0, 99), st.lists(closures, max_size=3))
def test_any_quarantines_agree_with_the_equations_in_levels(seed, policy):
    assert_as_in_levels(seed, plan(*policy), policy)


def test_overlapping_quarantines_agree_with_the_equations_in_levels():
    """The first is also another plan's, so the two share their people until day 12."""
    policy = [Closure(3, 9, 40, 0.5), Closure(12, 20, 45, 1.0, np.arange(5) < 2)]
    assert_as_in_levels(0, plan(*policy), policy)


def test_a_quarantine_that_is_called_off_is_expected_until_then():
    country, _ = toy()
    announced = Closure(0, 20, 40)
    lifted = [Closure(10, 20, 30, 0.0), Closure(10, 30, 40, 0.0)]
    kept, called_off = run_plans(
        country, [plan(announced), plan(announced, *lifted, overlap="later")]
    )
    np.testing.assert_array_equal(called_off.people[:11], kept.people[:11])
    living, mobility = called_off.people.sum(axis=1), country.mobility
    survivors = living[10:-1] - 0.009 / 6.5 * called_off.people[10:-1, INFECTIOUS]
    np.testing.assert_allclose(living[11:], survivors @ (mobility.moves + np.diag(mobility.stays)))


@pytest.mark.parametrize("left_open", [1, 2])
def test_years_of_announced_quarantine_lose_nobody(left_open):
    country, _ = toy(log_ease=-0.2 * (1 - np.eye(5)), days=3000)
    country = replace(country, mobility=replace(country.mobility, discount=0.99999))
    [run] = run_plans(country, [plan(Closure(0, 20, 2900, 1.0, np.arange(5) >= left_open))])
    assert run.totals[-1].sum() + run.deaths == pytest.approx(1e6)


def test_a_quarantine_that_only_outlasts_the_timeline_has_not_ended_the_epidemic():
    plans = [plan(), plan(Closure(0, 0, 400))]
    cut, whole = (run_plans(toy(days=days)[0], plans) for days in (400, 3000))
    assert cut[1].infectious[-1] < 1e-6
    understated = [
        long.deaths > 1.001 * short.deaths for short, long in zip(cut, whole, strict=True)
    ]
    assert [run.unfinished for run in cut] == understated == [False, True]
    assert not any(run.unfinished for run in whole)
