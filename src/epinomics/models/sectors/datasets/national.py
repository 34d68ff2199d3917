"""One country's tables, from the published files."""

from importlib.resources import files

import numpy as np
import pandas as pd

from epinomics.datasets.countries import borrowing, job_files, jobs_of, telework_of
from epinomics.datasets.publishers import daedalus, johns_hopkins, oecd, prem, world_bank
from epinomics.tables.schema import Tables

LAST_DAY = "2022-01-02"
_GDP_YEAR = 2019
_DEMAND = ["domestic_change", "export_change"]


def files_of(code: str) -> tuple[str, ...]:
    """All that this module reads for the country."""
    return (
        *([oecd.table_of(code), oecd.VALUE_ADDED] if code in oecd.ECONOMIES else []),
        oecd.GDP,
        *daedalus.FILES,
        *job_files(code),
        *prem.contact_files(code),
        johns_hopkins.CASES,
        johns_hopkins.DEATHS,
        johns_hopkins.LOOKUP,
        world_bank.GDP,
    )


def national_tables(code: str, workers: dict[str, float] | None = None) -> Tables:
    """With Luxembourg's shocks. A table that the files cannot fill is left out.

    `workers` by residence are spread over the industries alike. By default all are residents.
    """
    # Table 1 of Burzynski et al. (2021), with the two corrections that the datasets' notes give.
    with files(__package__).joinpath("lockdown_shocks.csv").open(encoding="utf-8") as file:
        shocks = pd.read_csv(file)
    sections, growth = daedalus.sections(code), oecd.quarterly_growth()
    tables = {
        "industries": shocks.join(sections[["size", "contacts"]], on="industry"),
        "accounts": oecd.accounts(code) if code in oecd.ECONOMIES else None,
        "people": _people(code, jobs_of(code, sections)[0], workers),
        "gdp": growth[growth["place"] == code].drop(columns="place").reset_index(drop=True),
        "cases": _counts(johns_hopkins.CASES, code, "cumulative_cases"),
        "deaths": _counts(johns_hopkins.DEATHS, code, "cumulative_deaths"),
        "contacts": _contacts(code),
        "country": _country(code),
    }
    return {name: table for name, table in tables.items() if table is not None and len(table)}


def without_demand_shocks(tables: Tables) -> Tables:
    """Luxembourg's falls in demand say nothing of another country's."""
    return tables | {"industries": tables["industries"].drop(columns=_DEMAND)}


def country_tables(code: str) -> Tables:
    """With the country's own telework, and its people of working age who have no job."""
    tables, sections = without_demand_shocks(national_tables(code)), daedalus.sections(code)
    telework, borrowed = telework_of(code, sections)
    industries = tables["industries"].drop(columns=["short_time_work", "locked_down"])
    tables["industries"] = borrowing(
        industries.assign(telework=industries["industry"].map(telework).round(3)),
        "The jobs that a lockdown closes, and parental leave, are Luxembourg's of 2020.",
        borrowed,
    )
    if (people := tables.get("people")) is not None:
        of_age = daedalus.ages(code).loc["workers"]
        jobs = people.loc[people["group"].isin(sections.index), "people"].sum()
        if (jobless := round(of_age["people"] - jobs)) > 0:
            others = of_age.to_dict() | {"group": "others", "people": jobless, "residence": ""}
            tables["people"] = pd.concat([people, pd.DataFrame([others])], ignore_index=True)
            if (contacts := tables.get("contacts")) is not None:
                # The matrices spread contacts at work over everyone of working age.
                is_worker = contacts["group"] == "workers"
                contacts.loc[is_worker, "work_or_school"] *= of_age["people"] / jobs
    return tables


def _people(
    code: str, jobs: "pd.Series[float]", workers: dict[str, float] | None
) -> pd.DataFrame | None:
    if jobs.isna().any() or daedalus.people_by_age(code) is None:
        return None
    ages = daedalus.ages(code)
    mix, rate = jobs / jobs.sum(), ages["fatality_rate"]["workers"]
    groups = [ages.drop("workers").assign(residence="")] + [
        pd.DataFrame({"people": total * mix, "fatality_rate": rate, "residence": residence})
        for residence, total in (workers or {"": jobs.sum()}).items()
    ]
    return pd.concat(groups).round({"people": 0}).reset_index(names="group")


def _counts(name: str, code: str, column: str) -> pd.DataFrame | None:
    if (totals := johns_hopkins.national(name, code)) is None:
        return None
    return totals.loc[:LAST_DAY].rename_axis("date").reset_index(name=column)


def _contacts(code: str) -> pd.DataFrame | None:
    """The matrices' rows, added up and then averaged over each group's ages."""
    matrices, people = prem.contacts(code), daedalus.people_by_age(code)
    if matrices is None or people is None:
        return None
    ages = people.index.to_numpy()
    where = np.where(matrices["location"].isin(["work", "school"]), "work_or_school", "elsewhere")
    by_age = matrices.assign(where=where).pivot_table("contacts", "age", "where", aggfunc="sum")
    totals = by_age.reindex(ages, method="ffill").mul(people, axis="index")
    group = daedalus.age_groups(ages)
    means = totals.groupby(group).sum().div(people.groupby(group).sum(), axis="index")
    return (
        means[["work_or_school", "elsewhere"]]
        .rename_axis(columns=None)
        .round(2)
        .reset_index(names="group")
    )


def _country(code: str) -> pd.DataFrame | None:
    if (gdp := world_bank.latest_gdp(code, until=_GDP_YEAR)) is None:
        return None
    return pd.DataFrame({"annual_gdp": [round(gdp[0])], "currency": "US dollars"})
