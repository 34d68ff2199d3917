"""Here the demo is the plain one, unless a test asks for `cautious`."""

import pytest

import epinomics
from epinomics.models.world.demo import demo_tables
from tests.helpers.world import PLAIN, run_cautious


@pytest.fixture(scope="package")
def demo():
    return epinomics.run(PLAIN)


@pytest.fixture(scope="package")
def cautious():
    return run_cautious()


@pytest.fixture
def tables():
    """The plain demo's tables, free to edit."""
    return demo_tables()
