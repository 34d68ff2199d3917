"""The shares of infection at work and school, taken from contacts."""

import numpy as np
import pandas as pd
import pytest

import epinomics
from epinomics import InputError
from epinomics.models.sectors.dynamics import run
from epinomics.models.sectors.model import MODEL
from epinomics.models.sectors.policies import plan_of
from tests.helpers.scenarios import prepared
from tests.helpers.sectors import island_with_totals, under
from tests.oracles.sectors import plain_run

CONTACTS = pd.DataFrame(
    {
        "group": ["Workers", "pupils", "retirees"],
        "work_or_school": [4, 6, 1],
        "elsewhere": [8, 9, 5],
    }
)
KEYS = {"fit.shares": "contacts", "disease.contacts_replaced": 0}


def context_with(contacts=CONTACTS, **keys):
    return prepared("sectors-demo", KEYS | keys, island_with_totals() | {"contacts": contacts})[2]


@pytest.mark.slow
def test_in_normal_times_each_group_is_infected_in_proportion_to_its_contacts():
    tables = island_with_totals() | {"contacts": CONTACTS}
    tables["industries"] = tables["industries"].drop(columns="contacts")
    tables["people"] = tables["people"].query("residence == ''")
    context = prepared("sectors-demo", KEYS | {"policies.none": {}}, tables)[2]
    people = context.country.people
    # The seed is spread evenly, so the first week has one prevalence everywhere.
    first = run(context.country, plan_of(context, "none"), MODEL.calibrate(context).fit.rates, 1)
    risk, kind = first.infections[0] / people, (context.country.sector - 5).clip(0)
    at_work, total = np.array([4, 6, 1])[kind], np.array([12, 15, 6])[kind]
    assert risk / risk[kind == 0][0] == pytest.approx(total / 12, rel=1e-3)
    share = first.sector_infections[0] / first.infections.sum()
    assert share == pytest.approx(people @ at_work / (people @ total), rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_a_closure_cannot_raise_infections_unless_contacts_are_replaced(seed):
    rng = np.random.default_rng(seed)
    country, plan, rates = under()
    social = len(country.sector_people) - 1
    normal = rates.normal * rng.uniform(0, 1, len(rates.normal))
    normal[social] = 30
    rates, closed = (
        rates._replace(normal=normal),
        plan._replace(allowed=plan.allowed * rng.random()),
    )

    def change(replaced):
        own = country._replace(contacts_replaced=replaced)
        return (
            run(own, closed, rates, 1).infections.sum() - run(own, plan, rates, 1).infections.sum()
        )

    assert change(0.0) < 0 < change(1.0)


def test_the_loop_agrees_with_the_equations_in_plain_numpy():
    _, plan, rates = under()
    country = context_with(**{"disease.contacts_replaced": 0.3}).country
    infected, _ = plain_run(country, plan, rates)
    np.testing.assert_allclose(run(country, plan, rates).infected, infected, rtol=1e-9, atol=1e-9)


def test_keys_that_are_set_override_the_table():
    assert context_with().population.contacts == pytest.approx((1 / 3, 1.5, 0.5))
    keys = {"fit.sector_weight": 0.6, "fit.pupil_contacts": 2, "fit.retiree_contacts": 0.1}
    assert context_with(**keys).population.contacts == (0.6, 2, 0.1)


@pytest.mark.slow
def test_the_range_is_kept_around_the_contacts_share():
    data = island_with_totals() | {"contacts": CONTACTS}
    result = epinomics.run("sectors-demo", overrides=KEYS, data=data)
    shares = result.tables["calibrations"]["sector_share_pct"]
    assert result.summary["fit"]["shares"] == "contacts"
    assert shares.max() - shares.min() > 20


@pytest.mark.parametrize(
    ("contacts", "message"),
    [
        (CONTACTS[:2], "no row for retirees"),
        (CONTACTS.replace("pupils", "pupil"), "Did you mean 'pupils'"),
        (CONTACTS.replace("pupils", "workers"), "twice"),
        (CONTACTS.replace(8, 0), "both at work and elsewhere"),
    ],
)
def test_bad_contacts_are_refused(contacts, message):
    with pytest.raises(InputError, match=message):
        context_with(contacts)
