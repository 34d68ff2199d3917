"""The paper's equations that join the economy to the epidemic.

Those of the epidemic are in `epidemic.sirdc`, and those of trade in `economy.trade`. Arrays have
shape (place,) unless they say otherwise. A row of the economy is a sector's intermediate or final
goods.
"""

import numpy as np

from epinomics.epidemic.sirdc import People, infectiousness
from epinomics.support.arrays import Flags, Floats


def fit_for_work(people: People, population: Floats, sick_at_work: float) -> Floats:
    """Eq. 3: the share of the base year's population that is alive and not off sick."""
    off_sick = (1 - sick_at_work) * (people.infectious + people.resolving)
    return (people.alive - off_sick) / population


def open_jobs(shut: Floats, closed_jobs: Floats, confined: Floats) -> Floats:
    """The share of jobs left when `shut` of those in closed sectors stop, and `confined` of all."""
    return (1 - shut * closed_jobs) * (1 - confined)


def log_labour_supply(fit_share: Floats, open_share: Floats) -> Floats:
    """Eq. 3: the log change in the labour force since the base year."""
    return np.asarray(np.log(np.maximum(fit_share, 1e-9) * open_share))


def restricted_final_shares(final_shares: Floats, closed: Flags, shut: Floats) -> Floats:
    """Shares of households' spending, once `shut` of it leaves closed rows. Shape (row, place)."""
    preferences = final_shares * (1 - np.outer(closed, shut))
    return np.asarray(preferences / preferences.sum(axis=0))


def restricted_trade_costs(internal: Flags, border: Flags, abroad: Flags, factor: float) -> Floats:
    """The change in the trade costs of a closed sector, as a ratio. Shape (origin, destination).

    A region's sales to itself are exempt, or its prices would have no bound.
    """
    costs = np.where(internal[:, None], factor, 1.0) * np.where(abroad & border, factor, 1.0)
    np.fill_diagonal(costs, 1.0)
    return costs


def real_income(income: Floats, base_income: Floats, prices: Floats) -> Floats:
    """Real income, as a share of the base year's."""
    return income / base_income / prices


def on_site_share(work_from_home: Floats, spending: Floats) -> Floats:
    """Section 5: the share of work that cannot be done at home, with rows weighted by spending.

    The arguments have shapes (row,) and (row, place).
    """
    return np.asarray(1 - work_from_home @ spending / spending.sum(axis=0))


def infections_by_source(
    people: People, *, rates: Floats, exposure: Floats, force: Floats, work_share: float
) -> tuple[Floats, Floats]:
    """Eq. 46 term by term: today's infections, shape (source, place), and those not at work."""
    exerted = infectiousness(rates, people)
    # Where everyone is infected at once, each source has its share of them.
    at_risk = people.susceptible / np.maximum(force, 1)
    return exerted[:, None] * exposure * at_risk, (1 - work_share) * exerted * at_risk
