"""The industries' base year, and what a lockdown does to each."""

import numpy as np
import pandas as pd

from epinomics.economy.input_output import Industries, capacity_of, residual_demand
from epinomics.economy.national_accounts import read_accounts
from epinomics.errors import InputError
from epinomics.models.sectors.settings import Settings
from epinomics.support.arrays import ratio
from epinomics.support.messages import warn
from epinomics.support.wording import listing
from epinomics.tables.labels import named_rows
from epinomics.tables.schema import source_of

UNSHOCKED = {
    "open": 1,
    "telework": 0,
    "parental_leave": 0,
    "domestic_change": 0,
    "export_change": 0,
}


def read_economy(
    settings: Settings, industries: pd.DataFrame, accounts: pd.DataFrame
) -> Industries:
    """The accounts merged into the industries. A labour share that they give is kept."""
    codes, share = industries["industry"], industries["labour_share"]
    if share.isna().any() and not (accounts["row"].str.casefold() == "compensation").any():
        warn(
            f"No table gives labour's share of value added in {listing(codes[share.isna()])}, so "
            f"it is {settings.economy.labour_share:g} (economy.labour_share)."
        )
    economy = read_accounts(
        accounts,
        codes.tolist(),
        industries["size" if industries["size"].notna().all() else "jobs"].to_numpy(),
        share.fillna(settings.economy.labour_share).to_numpy(),
        settings.economy.year,
    )
    return economy._replace(labour_share=np.where(share.notna(), share, economy.labour_share))


def with_lockdown_shocks(
    settings: Settings, industries: pd.DataFrame, given: pd.DataFrame, economy: Industries
) -> pd.DataFrame:
    """`industries` with no blanks, and the shocks as `given` or as section 2.4 calibrates them."""
    options, contacts = settings.lockdown, industries["contacts"]
    table = industries.fillna(UNSHOCKED).assign(
        contacts=contacts.fillna(contacts.mean() if contacts.any() else 1.0),
        given_open=industries["open"].fillna(1),
        **given.filter(["borrowed"]),
    )
    if (options.limits, options.demand) != ("table", "table"):
        if not {"short_time_work", "locked_down"} <= set(given.columns):
            raise InputError(
                f"{source_of(given)} needs the columns 'short_time_work' and 'locked_down' for "
                "this calibration. Add them, or set lockdown.limits and lockdown.demand to "
                '"table".'
            )
        ordered = (given["locked_down"] > 0).to_numpy()
        employed = (
            (1 - given["short_time_work"].fillna(0) - table["parental_leave"]).clip(0).to_numpy()
        )
    present = 1 - table["parental_leave"].to_numpy()
    if options.limits == "employment":
        table["open"] = np.where(ordered, ratio(employed, present), 1.0)
    for name, share in options.open.items():
        table.loc[
            named_rows(table[["industry", "name"]], [name], "industry", "lockdown.open"), "open"
        ] = share
    if options.demand == "residual":
        output = capacity_of(economy, np.where(ordered, table["open"] * present, employed))
        wanted = residual_demand(economy, output, 1 + table["export_change"].to_numpy())
        change = ratio(wanted, economy.domestic, 1) - 1
        table["domestic_change"] = np.where(ordered, table["domestic_change"], change)
        if (negative := ~ordered & (change < -1)).any():
            warn(
                "Domestic demand as a residual is negative in "
                f"{listing(table['industry'][negative])}."
            )
    return table.reset_index(drop=True)
