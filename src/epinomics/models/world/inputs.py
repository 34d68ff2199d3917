"""The tables that `world` reads."""

from dataclasses import replace

from epinomics.economy.trade import tables as accounts
from epinomics.economy.trade.tables import PLACE, SECTOR
from epinomics.economy.trend import GDP_COLUMNS
from epinomics.tables.ages import AGE
from epinomics.tables.boundaries import BOUNDARIES
from epinomics.tables.schema import Column, TableSchema, maybe_number, new_counts

_NAME = Column(
    "name", "text", "Its name, in the report and in scenarios.", optional=True, blanks=True
)

PLACES = TableSchema(
    "places",
    "The countries or regions.",
    ("place",),
    (
        PLACE,
        _NAME,
        Column("population", "number", "People, all of whom count as labour.", low=1),
        Column(
            "capital_rent",
            "number",
            "Capital's income over its stock, for fitted productivities.",
            optional=True,
            low=1e-6,
        ),
        maybe_number(
            "r0", "The basic reproduction number. Fitted to deaths where blank.", high=100
        ),
        maybe_number(
            "first_infections", "People infectious the day before onset. Fitted where blank."
        ),
        maybe_number("latitude", "Degrees north, for the seasons.", low=-90, high=90),
        Column(
            "onset",
            "date",
            "The epidemic's first day. From cases where blank, or else from the first death.",
            optional=True,
            blanks=True,
        ),
    ),
)
SECTORS = TableSchema(
    "sectors",
    "The sectors, and how to group them.",
    ("sector",),
    (
        SECTOR,
        replace(_NAME, description="What it makes."),
        Column("group", "text", "The group it is merged into.", optional=True, blanks=True),
        Column("trade_elasticity", "number", "Its own elasticity.", True, True, low=0.01),
    ),
    optional=True,
)
PRODUCTION = replace(
    accounts.PRODUCTION,
    columns=(
        *accounts.PRODUCTION.columns,
        Column(
            "work_from_home", "number", "The share of jobs that can be done at home.", low=0, high=1
        ),
        Column(
            "employment",
            "number",
            "Jobs, to weight merged sectors. By default labour income.",
            optional=True,
            low=0,
        ),
    ),
)
DAILY = TableSchema(
    "daily",
    "What was observed, by place and day.",
    ("date", "place"),
    (
        Column("date", "date", "The day."),
        PLACE,
        Column(
            "stringency",
            "number",
            "Containment, from 0 to 1 (total lockdown).",
            blanks=True,
            low=0,
            high=1,
        ),
        maybe_number("cumulative_cases", "Confirmed cases so far. They date the onset."),
        new_counts("cases"),
        maybe_number(
            "cumulative_deaths", "Deaths so far. R0 and first infections are fitted to them."
        ),
        new_counts("deaths"),
        maybe_number(
            "income_support", "The share of lost wages that the government replaced.", high=1
        ),
        maybe_number(
            "border_closure",
            "The share of contacts abroad that were stopped. By default 0.",
            high=1,
        ),
    ),
    counts=True,
    levels=("stringency", "income_support", "border_closure"),
)
VACCINATION = TableSchema(
    "vaccination",
    "The rollout of vaccines. It is 0 before a place's first row, and straight between its rows.",
    ("date", "place"),
    (
        Column("date", "date", "The day."),
        PLACE,
        Column(
            "vaccinated",
            "number",
            "The share of people fully vaccinated so far.",
            blanks=True,
            low=0,
            high=1,
        ),
    ),
    optional=True,
)
AGES = TableSchema(
    "ages",
    "The people of each place by age, for `disease.fatality_by_age`.",
    ("place", "age"),
    (PLACE, AGE, Column("people", "number", "How many.", low=0)),
    optional=True,
)
EXCESS_DEATHS = TableSchema(
    "excess_deaths",
    "Deaths above the usual, for `disease.uncounted_deaths`. A place's rows are added up, and set "
    "against the deaths that it reported in the same days.",
    ("date", "place"),
    (
        Column("date", "date", "The last day of the week, month or years that the row covers."),
        PLACE,
        Column("excess_deaths", "number", "People, in that time alone.", blanks=True),
    ),
    optional=True,
)
VARIANTS = TableSchema(
    "variants",
    "The variants that replaced the first strain, for `disease.variants`. A share is 0 before a "
    "place's first row, and straight between its rows.",
    ("date", "place", "variant"),
    (
        Column("date", "date", "The day."),
        PLACE,
        Column("variant", "text", "Its name."),
        Column("share", "number", "Its share of new infections.", blanks=True, low=0, high=1),
    ),
    optional=True,
)
PATHS = TableSchema(
    "paths",
    "Containment by date and place, for a policy's `path`. A row holds until the place's next.",
    ("path", "date", "place"),
    (
        Column("path", "text", "The name that policies use."),
        Column("date", "date", "The first day."),
        PLACE,
        maybe_number("level", "A stringency, from 0 to 1 (total lockdown).", high=1),
        maybe_number("target_r", "The highest reproduction number allowed."),
    ),
    optional=True,
)
GDP = TableSchema(
    "gdp",
    "Seasonally adjusted quarterly GDP, from up to five years before the table `daily` begins.",
    ("place", "quarter"),
    (PLACE, *GDP_COLUMNS),
    optional=True,
)

PAIRS = TableSchema(
    "pairs",
    "Every ordered pair of places, each with itself too, for `economy.trade_shares`.",
    ("origin", "destination"),
    (
        *accounts.TRADE.columns[:2],
        Column(
            "distance_km", "number", "Their distance, or a place's internal distance.", low=0.001
        ),
        Column("contiguity", "number", "1 if they share a border.", optional=True),
        Column("common_language", "number", "1 if they share a language.", optional=True),
        Column("colony", "number", "1 if one was the other's colony.", optional=True),
    ),
    optional=True,
)

TABLES = (
    PLACES,
    SECTORS,
    accounts.TRADE,
    PRODUCTION,
    accounts.INPUTS,
    DAILY,
    VACCINATION,
    GDP,
    PAIRS,
    BOUNDARIES,
    AGES,
    EXCESS_DEATHS,
    VARIANTS,
    PATHS,
)
