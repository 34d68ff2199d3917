"""The tables that `regions` reads."""

from dataclasses import replace

import pandas as pd

from epinomics.economy.trade.tables import INPUTS, PLACE, SECTOR, TRADE_BY_USE, VALUE_ADDED
from epinomics.economy.trend import GDP_COLUMNS
from epinomics.tables.boundaries import BOUNDARIES
from epinomics.tables.geography import AREA, LATITUDE, LONGITUDE
from epinomics.tables.schema import Column, TableSchema, locate, maybe_number, maybe_text, refuse

_DATE = Column("date", "date", "The day.")
_GRADED = {
    "internal": " Of the Oxford tracker's levels, C7 at 1 or more is a yes.",
    "border": " Of the Oxford tracker's levels, C8 at 2 or more is a yes.",
}


def _flag(name: str, description: str) -> Column:
    """`require_flags` checks it, since limits of 0 and 1 would make it a share."""
    return maybe_number(name, description, low=None)


PLACES = TableSchema(
    "places",
    "The regions. Their centres and areas come from `boundaries` where they are blank.",
    ("place",),
    (
        PLACE,
        maybe_text("name", "Its name in the report."),
        Column("population", "number", "People.", low=1),
        maybe_number("employment", "People in work. It is only mapped."),
        maybe_text("country", "Its country. By default all are in one."),
        maybe_text("group", "A larger area, for totals and for policies. By default its country."),
        _flag("outside", "1 for a rest of the world: simulated, but left out of totals."),
        *(replace(column, optional=True, blanks=True) for column in (LATITUDE, LONGITUDE, AREA)),
    ),
)
SECTORS = TableSchema(
    "sectors",
    "The sectors.",
    ("sector",),
    (
        SECTOR,
        maybe_text("name", "What it makes."),
        Column(
            "work_from_home", "number", "The share of jobs that can be done at home.", low=0, high=1
        ),
        maybe_number("trade_elasticity", "Of its intermediate goods.", low=0.01, high=20),
        maybe_number(
            "final_trade_elasticity", "Of its final goods. By default the same.", 0.01, 20
        ),
    ),
)
TRADE = replace(
    TRADE_BY_USE,
    columns=(*TRADE_BY_USE.columns, _flag("estimated", "1 if it was not observed.")),
)
DAILY = TableSchema(
    "daily",
    "The epidemic, by region and day. Cases are used only where a region reports no deaths.",
    ("date", "place"),
    (
        _DATE,
        PLACE,
        maybe_number("cumulative_deaths", "Deaths so far."),
        maybe_number("new_deaths", "Or deaths since the last report. Write 0 for none.", low=None),
        maybe_number("cumulative_cases", "Cases so far."),
        maybe_number("new_cases", "Or cases since the last report.", low=None),
        _flag("estimated", "1 if the count was imputed."),
    ),
    counts=True,
)
MEASURES = TableSchema(
    "measures",
    "What governments did. Each value holds until the next, and is 0 before the first.",
    ("date", "place"),
    (
        _DATE,
        replace(PLACE, description="A region or a country. A region's own rows come first."),
        _flag("internal", "1 while movement within it is restricted."),
        _flag("border", "1 while its national border is closed."),
        maybe_number("vaccination", "The share of the susceptible vaccinated each day.", high=1),
    ),
    optional=True,
    others=maybe_number(
        "any other", "An index of policy, on which to regress the rates.", low=None
    ),
)
TOURISM = TableSchema(
    "tourism",
    "Tourists by year, on whom to regress deaths. Earlier years are instruments for the last.",
    ("place", "year"),
    (
        PLACE,
        Column("year", "number", "The year."),
        maybe_number("arrivals", "All arrivals."),
        maybe_number("domestic_arrivals", "Those from the same country."),
        maybe_number("foreign_arrivals", "Those from abroad."),
    ),
    optional=True,
)
GDP = TableSchema(
    "gdp",
    "Seasonally adjusted quarterly GDP, from up to five years before the table `daily` begins. "
    'It is used if restrictions.closed_share is "fitted".',
    ("place", "quarter"),
    (replace(PLACE, description="A region, a country or a group."), *GDP_COLUMNS),
    optional=True,
)

TABLES = (PLACES, SECTORS, TRADE, VALUE_ADDED, INPUTS, DAILY, MEASURES, TOURISM, GDP, BOUNDARIES)


def require_flags(table: pd.DataFrame, *columns: str) -> None:
    """Refuse anything but 0, 1 and blank in those of the columns that there are."""
    refuse(
        [
            f"{locate(table, row, column)}: {value:g} is neither 0 nor 1. Write 1 for yes and 0 "
            f"for no.{_GRADED.get(column, '')}"
            for column in columns
            if column in table
            for row, value in table[column][table[column].fillna(0).pipe(_is_no_flag)]
            .head(1)
            .items()
        ]
    )


def _is_no_flag(values: "pd.Series[float]") -> "pd.Series[bool]":
    return (values != 0) & (values != 1)
