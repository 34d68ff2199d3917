"""Vaccination and variants, from Our World in Data."""

import pandas as pd

from epinomics.datasets.download import fetch
from epinomics.tables.countries import country_codes

VACCINATION = "covid-world/share-people-fully-vaccinated-covid.csv"
VARIANTS = "covid-world/covid-variants.csv"


def _daily(reports: pd.DataFrame, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Percentages as shares, held from each report to the next, and zero before the first."""
    reports = reports.set_axis(pd.to_datetime(reports.index)).sort_index().ffill()
    return reports.reindex(days, method="ffill").fillna(0.0) / 100


def vaccination_reports() -> pd.DataFrame:
    """The percentage fully vaccinated on the days of reports, with a column per ISO3 code."""
    rows = pd.read_csv(fetch(VACCINATION), usecols=range(4)).dropna(subset="Code")
    return rows.pivot(index="Day", columns="Code", values="people_fully_vaccinated_per_hundred")


def vaccinated(days: pd.DatetimeIndex) -> pd.DataFrame:
    """The share fully vaccinated by day, with a column per ISO3 code."""
    return _daily(vaccination_reports(), days)


def variant(name: str, days: pd.DatetimeIndex) -> pd.DataFrame:
    """A variant's share of sequenced cases by day, with a column per ISO3 code."""
    rows = pd.read_csv(fetch(VARIANTS))
    wide = rows[rows["variant"] == name].pivot(
        index="date", columns="location", values="perc_sequences"
    )
    return _daily(wide.rename(columns=country_codes(wide.columns.tolist())), days)


def variant_shares(groups: dict[str, tuple[str, ...]], least_sequences: int) -> pd.DataFrame:
    """`place`, `date`, `variant` and `share`, for these groups of variants.

    Each period is dated by its middle, a week before the publisher's date.
    """
    rows = pd.read_csv(fetch(VARIANTS), parse_dates=["date"])
    rows = rows[rows["num_sequences_total"] >= least_sequences]
    labelled = rows.assign(
        place=rows["location"].map(country_codes(rows["location"].unique().tolist())),
        date=(rows["date"] - pd.Timedelta(days=7)).dt.as_unit("s"),
        variant=rows["variant"].map({v: name for name, group in groups.items() for v in group}),
        share=rows["perc_sequences"] / 100,
    )
    shares = labelled.groupby(["place", "date", "variant"])["share"].sum()
    return shares.clip(0, 1).round(4).reset_index()
