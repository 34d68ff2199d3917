"""The tables that describe the regions and their economy."""

import numpy as np
import pytest

import epinomics
from epinomics import InputError
from epinomics.models.regions.demo import SECTORS
from tests.helpers.regions import run, said


@pytest.mark.slow
def test_known_elasticities_are_recovered():
    estimates = run(economy__elasticities="estimated").tables["elasticities"]
    truth = SECTORS[["trade_elasticity", "final_trade_elasticity"]].to_numpy().T.ravel()
    np.testing.assert_allclose(estimates["elasticity"], truth, atol=0.03)


@pytest.mark.slow
def test_codes_of_another_nuts_edition_are_mapped_or_listed(data, result):
    data = {name: table.replace("ALD1", "FR21") for name, table in data.items()}
    newer = data["daily"].replace("FR21", "FRF2")
    policy = {"transmission": [{"places": ["FRF2"], "scale": 1}]}
    mapped = run(policy, data | {"daily": newer}, restrictions__closed_share="fitted")
    assert said(mapped, "FRF2 as FR21")
    assert mapped.summary["policies"]["new"] == pytest.approx(result.summary["policies"]["actual"])
    with pytest.raises(InputError, match="unknown name 'UKM7'"):
        run(data=data | {"daily": newer.replace("ALD2", "UKM7")})


def test_inputs_are_optional(data):
    del data["inputs"]
    ran = epinomics.run({"model": "regions"}, data=data)
    assert said(ran, "no table 'inputs'")
    assert ran.summary["fit"]["median_error_pct"] < 2
