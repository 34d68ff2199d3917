"""The tables that `sectors` reads."""

from epinomics.economy.national_accounts import ACCOUNTS
from epinomics.economy.trend import GDP_COLUMNS
from epinomics.tables.schema import Column, TableSchema, maybe_number, maybe_text

_DATE = Column("date", "date", "The day, or the last of the days that a count covers.")
_COUNTS = (
    maybe_number("new_cases", "Cases since the last report.", low=None),
    maybe_number("cumulative_cases", "Or cases so far."),
)

INDUSTRIES = TableSchema(
    "industries",
    "The industries, and what a lockdown does to each. If they are the sections A to S, the "
    "industries of the OECD or of WIOD are merged into them.",
    ("industry",),
    (
        Column("industry", "text", "Its code."),
        maybe_text("name", "Its name in the report."),
        maybe_number(
            "labour_share",
            "Labour's share of value added. By default from the pay in `accounts`.",
            0.01,
            1,
        ),
        maybe_number("size", "Splits an account that spans several industries. By default jobs."),
        maybe_number("contacts", "Contacts per worker, in any unit. By default all alike."),
        maybe_number("open", "The share of jobs that may go on in a lockdown.", high=1),
        maybe_number("telework", "The share who work at home in a lockdown.", high=1),
        maybe_number("parental_leave", "The share on leave while schools are closed.", high=1),
        maybe_number("domestic_change", "The change in its final demand at home.", -1, 10),
        maybe_number("export_change", "The change in its exports: -0.2 is a fall of 20%.", -1, 10),
        maybe_number("short_time_work", "The share seen to be laid off in a lockdown.", high=1),
        maybe_number("locked_down", "1 if that was by order, and not for want of demand.", high=1),
        maybe_text("borrowed", "What here is not the country's own, for the report."),
    ),
)
PEOPLE = TableSchema(
    "people",
    "Everyone who lives or works in the country, by group.",
    ("group", "residence"),
    (
        Column("group", "text", "An industry's code; or pupils, retirees or others."),
        maybe_text("residence", "A neighbour, for those who commute from it. Blank for residents."),
        Column("people", "number", "How many.", low=0),
        maybe_number(
            "fatality_rate", "The share of infections that kill. By default by age.", high=1
        ),
    ),
)
CASES = TableSchema(
    "cases",
    "Detected cases, to which transmission is fitted.",
    ("date", "group", "residence"),
    (
        _DATE,
        maybe_text("group", "As in `people`. Blank for all."),
        maybe_text("residence", "'residents', 'commuters' or a neighbour. Blank for all."),
        *_COUNTS,
    ),
    counts=True,
)
NEIGHBOURS = TableSchema(
    "neighbours",
    "The epidemics of the places from which people commute.",
    ("date", "place"),
    (
        _DATE,
        Column("place", "text", "The neighbour."),
        Column(
            "population", "number", "Its people. One row of each is enough.", blanks=True, low=1
        ),
        *_COUNTS,
    ),
    counts=True,
    optional=True,
)
GDP = TableSchema(
    "gdp", "Observed GDP, from five years before.", ("quarter",), GDP_COLUMNS, optional=True
)
DEATHS = TableSchema(
    "deaths",
    "Residents' recorded deaths, to which fatality can be fitted.",
    ("date",),
    (
        _DATE,
        maybe_number("new_deaths", "Deaths since the last report.", low=None),
        maybe_number("cumulative_deaths", "Or deaths so far."),
    ),
    counts=True,
    optional=True,
)
CONTACTS = TableSchema(
    "contacts",
    "One person's contacts in a normal day, for fit.shares.",
    ("group",),
    (
        Column(
            "group", "text", "workers, pupils, retirees and, if they differ from workers, others."
        ),
        Column("work_or_school", "number", "Those at work or at school.", low=0),
        Column("elsewhere", "number", "Those at home and in all other places.", low=0),
    ),
    optional=True,
)
COUNTRY = TableSchema(
    "country",
    "The country's GDP, in one row, to give losses in money.",
    (),
    (
        Column("annual_gdp", "number", "A normal year's GDP, in whole units of money.", low=1),
        Column("currency", "text", "Their name, such as 'US dollars'."),
    ),
    optional=True,
)

TABLES = (INDUSTRIES, ACCOUNTS, PEOPLE, CASES, NEIGHBOURS, GDP, DEATHS, CONTACTS, COUNTRY)
