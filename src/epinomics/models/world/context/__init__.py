"""Check the settings and the tables against each other."""

from dataclasses import dataclass

import numpy as np

from epinomics.models.world.context.cases import case_settings
from epinomics.models.world.context.defaults import resolved
from epinomics.models.world.context.gdp_sample import can_fit
from epinomics.models.world.context.structure import Structure, read_structure
from epinomics.models.world.observations import Observations, read_observations
from epinomics.models.world.policies import Plan, plans_for
from epinomics.models.world.settings import Settings
from epinomics.support.messages import warn
from epinomics.support.wording import count, listing
from epinomics.tables.boundaries import outlines
from epinomics.tables.schema import Tables

_TOLERATED_IMBALANCE = 0.01
# The keys of `economy` that leave the base year as it is.
_AFTER_BASE_YEAR = {"income_support", "money_unit", "currency"}


@dataclass(frozen=True, eq=False)
class Context:
    """A scenario that has passed every check. Nothing has been solved or fitted yet.

    `settings` are those `given`, with the defaults that the data decide. Each sensitivity case has
    its settings, and its structure if that differs from the scenario's.
    """

    given: Settings
    settings: Settings
    tables: Tables
    observations: Observations
    structure: Structure
    plans: dict[str, Plan]
    cases: dict[str, tuple[Settings, Structure | None]]

    def varied(self, given: Settings) -> tuple[Settings, Structure | None]:
        """Other settings resolved on the same observations, and any other base year's structure."""
        structure = None
        if _base_year(given) != _base_year(self.given) or given.solver != self.given.solver:
            structure = read_structure(given.economy, self.tables, self.observations.places)
        if not (given.welfare.reference_place or self.given.welfare.reference_place):
            # Finding it in the tables again would take a quarter of a draw.
            known = {"reference_place": self.settings.welfare.reference_place}
            given = given.model_copy(update={"welfare": given.welfare.model_copy(update=known)})
        economy = (structure or self.structure).economy
        return resolved(given, self.tables, self.observations, economy), structure


def _base_year(settings: Settings) -> object:
    return settings.economy.model_dump(exclude=_AFTER_BASE_YEAR)


def check(given: Settings, tables: Tables) -> Context:
    """Read the tables, and refuse or warn of all that can be told without solving."""
    observations = read_observations(given, tables)
    structure = read_structure(given.economy, tables, observations.places)
    settings = resolved(given, tables, observations, structure.economy)
    plans = plans_for(settings, observations)
    cases: dict[str, tuple[Settings, Structure | None]] = {}
    for name, case in case_settings(settings, observations).items():
        same = _base_year(case) == _base_year(settings)
        cases[name] = (
            case,
            None if same else read_structure(case.economy, tables, observations.places),
        )
    if "boundaries" in tables:
        outlines(tables["boundaries"])
        if missing := sorted(set(observations.places) - set(tables["boundaries"]["place"])):
            warn(f"No boundary for {listing(missing)}, so maps leave them out.")
    if unmade := int(((structure.economy.output == 0) & (structure.economy.spending > 0)).sum()):
        warn(
            f"In {count(unmade, 'sector')} a place buys what it does not make. Under autarky it is "
            "taken to make that from labour alone."
        )
    if settings.economy.input_output and not structure.gravity:
        _report_imbalance(structure)
    can_fit(settings.containment, observations)
    _report_older_forms(settings, observations)
    return Context(
        given=given,
        settings=settings,
        tables=tables,
        observations=observations,
        structure=structure,
        plans=plans,
        cases=cases,
    )


def _report_older_forms(settings: Settings, observations: Observations) -> None:
    """Where one key sets aside what another asks for."""
    containment, disease = settings.containment, settings.disease
    if containment.cost_follows == "activity" and not settings.costs_activity:
        warn(
            "A number for containment.pass_through is a share of stringency, so lost work does not "
            "follow activity, and caution costs nothing."
        )
    if not disease.waves and (disease.seasons or disease.variants):
        warn("With disease.waves = false each R0 is constant: there are no seasons or variants.")
    asked = {"containment.effectiveness": containment.effectiveness}
    asked["caution.contacts"] = settings.caution.contacts
    to_fit = np.isnan(observations.r0) & (observations.onset < len(observations.days))
    keys = [key for key, value in asked.items() if value == "fitted"]
    if keys and not (to_fit.any() and disease.waves):
        warn(
            f"No place's R0 is fitted{' with waves' if to_fit.any() else ''}, so neither is "
            f"{listing(keys, last='or')}. The estimates for "
            "41 countries under COVID-19 are used; give numbers to choose others."
        )


def _report_imbalance(structure: Structure) -> None:
    economy = structure.economy
    wanted = (economy.input_shares * economy.output[:, None]).sum(axis=0)
    wanted += economy.final_shares * economy.income
    imbalance = np.abs(wanted - economy.spending).sum(axis=0) / economy.spending.sum(axis=0)
    if imbalance.max() > _TOLERATED_IMBALANCE:
        mean = np.average(imbalance, weights=economy.spending.sum(axis=0))
        worst = economy.places[imbalance.argmax()]
        warn(
            "The accounts do not balance: purchases by sector differ from intermediate plus final "
            f"demand by {mean:.1%} of the world's total, and by {imbalance.max():.1%} in "
            f"{worst}, the worst. The base year is the equilibrium with no shock."
        )
