"""The datasets of the `sectors` model: Luxembourg, Germany, and any country by its code or name."""

from functools import partial

import pandas as pd

from epinomics.datasets.account_files import ACCOUNT_LAYOUTS
from epinomics.datasets.catalogue import Dataset, Reader
from epinomics.datasets.countries import Countries
from epinomics.datasets.download import fetch
from epinomics.datasets.publishers import johns_hopkins, oxford
from epinomics.models.sectors.datasets import national
from epinomics.models.sectors.datasets.first_guess import first_guess
from epinomics.models.sectors.demo import demo_tables
from epinomics.tables.countries import country_names
from epinomics.tables.schema import Tables

_TIMELINE = "luxembourg/timeline.csv"
# In 2019: Eurostat's namq_10_a10_e, and STATEC's table DF_B3107.
_LUXEMBOURG_JOBS, _COMMUTERS = 463_330, {"FRA": 105_100, "DEU": 48_200, "BEL": 47_500}


def _luxembourg() -> Tables:
    workers = {"": _LUXEMBOURG_JOBS - sum(_COMMUTERS.values()), **_COMMUTERS}
    names = {"cases_residents_new": "residents", "cases_nonresidents_new": "commuters"}
    daily = pd.read_csv(fetch(_TIMELINE), parse_dates=["date"]).rename(columns=names)
    cases = daily.melt("date", list(names.values()), "residence", "new_cases").dropna()
    abroad = johns_hopkins.cumulative(johns_hopkins.CASES, provinces=False)
    neighbours = (
        abroad.loc[: national.LAST_DAY, list(_COMMUTERS)]
        .melt(var_name="place", value_name="cumulative_cases", ignore_index=False)
        .reset_index(names="date")
    )
    neighbours["population"] = neighbours["place"].map(johns_hopkins.countries()["population"])
    return national.national_tables("LUX", dict(workers)) | {
        "cases": cases,
        "neighbours": neighbours,
    }


def _germany() -> Tables:
    return national.without_demand_shocks(national.national_tables("DEU"))


# A user's own file may stand in for any table, so each note says that it is of the built-in one.
_NOTES = (
    "The built-in accounts are the OECD's table of 2015. Its industries are merged into 19 "
    "sections, and three of them split by value added. Exports include visitors' purchases. The "
    "built-in GDP in money is the World Bank's for 2019.",
    "In the built-in people, pupils are residents under 20 and retirees those from 65. Fatality "
    "rates are those of Levin et al. (2020), averaged over each group's ages. So are the built-in "
    "contacts, which Prem et al. project from surveys in a few countries.",
    "The built-in shocks of a lockdown are from Table 1 of Burzy\u0144ski et al. (2021), with two "
    "corrections: agriculture stays open, and construction's share is a conjecture that agrees "
    "with the paper's text.",
)
_NO_OTHERS = "The built-in people leave out those of working age with no job."


def _country(code: str) -> Dataset:
    if released := {"LUX": "luxembourg", "DEU": "germany"}.get(code):
        return DATASETS[released]
    build = partial(national.country_tables, code)
    return Dataset(
        f"{country_names()[code]}: its people and 19 industries, with COVID-19 in 2020",
        build,
        (*national.files_of(code), oxford.STRINGENCY),
        scenario="sectors-germany",
        notes=_NOTES,
        changes=lambda: first_guess(code, build()),
    )


READER = Reader({"accounts": ACCOUNT_LAYOUTS})

DATASETS = Countries(
    _country,
    {
        "luxembourg": Dataset(
            "Luxembourg's 19 industries and their commuters, with COVID-19 from February 2020",
            _luxembourg,
            (_TIMELINE, *national.files_of("LUX")),
            scenario="sectors",
            notes=(
                *_NOTES,
                f"{_NO_OTHERS} Every industry has the same mix of residences. The built-in "
                "neighbours are all of Belgium, France and Germany, and commuters' cases are those "
                "tested in Luxembourg.",
            ),
        ),
        "germany": Dataset(
            "Germany's 19 industries, with COVID-19 from February 2020",
            _germany,
            national.files_of("DEU"),
            scenario="sectors-germany",
            notes=(*_NOTES, _NO_OTHERS),
            cautions=(
                "Germany borrows Luxembourg's supply shocks: its closures, telework and parental "
                "leave. They are not measurements of Germany, which for one never closed its "
                "building sites.",
            ),
        ),
        "demo": Dataset("An invented island's industries", demo_tables, scenario="sectors-demo"),
    },
)
