"""`world` scenarios, ready to solve or run."""

from pathlib import Path

import epinomics
from epinomics.models.world.calibration import calibrate
from tests.helpers.scenarios import prepared

# The tests of all but caution and the joint fit use the simpler epidemic, which has closed forms.
PLAIN = str(Path(__file__).with_name("plain_world.toml"))
ALONE = {"policies": {"actual": {}}, "sensitivity": None}


def calibrated(scenario, overrides=None):
    """A `world` scenario's world, and its policies' plans."""
    *_, context = prepared(scenario, overrides)
    return calibrate(context).world(context.settings), context.plans


def run(overrides=None, **data):
    """The plain demo with its baseline policy alone, and these tables in place of its own."""
    return epinomics.run(PLAIN, overrides=ALONE | (overrides or {}), data=data)


def deaths(result, policy="actual"):
    return result.tables["outcomes"].set_index(["policy", "place"])["deaths"][policy]


def said(result, words):
    """The result's warnings that have these words."""
    return [warning for warning in result.warnings if words in warning]


def run_cautious(overrides=None, **data):
    """`world-demo` as it is shipped, at its central effect and with no sensitivity cases."""
    alone = {"sensitivity": None, "containment.other_effectiveness": []}
    return epinomics.run("world-demo", overrides=alone | (overrides or {}), data=data)
