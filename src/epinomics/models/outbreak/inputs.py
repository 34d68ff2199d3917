"""The tables that `outbreak` reads."""

from dataclasses import replace

from epinomics.economy.national_accounts import ACCOUNTS
from epinomics.tables.ages import AGE
from epinomics.tables.schema import Column, TableSchema, maybe_number, maybe_text

LOCATIONS = ("home", "work", "school", "other")

_BORROWED = maybe_text(
    "borrowed", "What here is not the country's own or is old, for the report. One row is enough."
)


def _share(name: str, description: str) -> Column:
    return Column(name, "number", description, low=0, high=1)


def _days(name: str, description: str) -> Column:
    return Column(name, "number", description, low=0.1, high=365)


COUNTRY = TableSchema(
    "country",
    "The country's GDP and hospital beds, in one row.",
    (),
    (
        Column("name", "text", "Its name in the report."),
        Column("gdp_usd", "number", "A year's GDP, in US dollars at market rates.", low=1),
        Column("spare_beds", "number", "Hospital beds that other patients leave free.", low=1),
        _BORROWED,
    ),
)
AGES = TableSchema(
    "ages",
    "The people, by age group. Groups of five years are best.",
    ("age",),
    (
        AGE,
        Column("people", "number", "How many.", low=0),
        Column("life_years", "number", "Their mean years of life left.", low=0, high=120),
        _share("working", "The share in the labour force."),
        _share("at_school", "The share who lose schooling when schools shut."),
        replace(_share("immune", "The share immune from the start."), optional=True),
        _BORROWED,
    ),
)
CONTACTS = TableSchema(
    "contacts",
    "Who meets whom, by age. The epidemic has these age groups. They are made reciprocal.",
    ("location", "age", "contact_age"),
    (
        Column("location", "text", "home, work, school or other."),
        AGE,
        replace(AGE, name="contact_age", description="The group of the people met."),
        Column("contacts", "number", "Those of one person in a day.", low=0),
        _BORROWED,
    ),
)
INDUSTRIES = TableSchema(
    "industries",
    "What measures and caution do to each industry. If they are the sections A to S, the "
    "industries of `accounts` are merged into them.",
    ("industry",),
    (
        Column("industry", "text", "Its code."),
        maybe_text("name", "Its name in the report."),
        maybe_number("size", "Splits an account that spans several industries. By default jobs."),
        Column("contacts", "number", "Contacts per worker, in any unit.", low=0),
        _share("telework", "The share of its workers who can work at home."),
        _share("lockdown_loss", "The share of its output lost in a lockdown like April 2020's."),
        _share("venue", "1 if the public meet there, as in shops, and else 0."),
        _share("shunned", "How far caution lowers demand for it, with 1 for hospitality."),
        _share("visitors", "The share of its final sales, at home and abroad, that visitors buy."),
        _BORROWED,
    ),
)
JOBS = TableSchema(
    "jobs",
    "The jobs in each industry.",
    ("industry",),
    (
        Column("industry", "text", "Its code or name in `industries`."),
        Column("jobs", "number", "How many.", low=0),
        _BORROWED,
    ),
)
PATHOGENS = TableSchema(
    "pathogens",
    "How each pathogen spreads.",
    ("pathogen",),
    (
        Column("pathogen", "text", "What `disease.pathogen` calls it."),
        maybe_text("name", "Its name in the report."),
        Column("r0", "number", "People infected by one case, when nobody is immune.", low=0.01),
        _days("latent_days", "Mean days from infection until infectious."),
        replace(_share("symptomatic_share", "The share who then have symptoms."), low=0.001),
        _days("symptomatic_days", "Mean days for which they are infectious."),
        _days("asymptomatic_days", "Mean days for which the others are."),
        _share("asymptomatic_infectiousness", "Theirs, against that with symptoms."),
        Column("young_susceptibility", "number", "That of under-20s, against adults'.", low=0.001),
        _days("hospital_days", "Mean days in hospital, for those who recover."),
        _days("hospital_days_to_death", "The same for those who die."),
        _BORROWED,
    ),
)
SEVERITY = TableSchema(
    "severity",
    "How each pathogen harms each age. Its groups need not be those of `ages`.",
    ("pathogen", "age"),
    (
        Column("pathogen", "text", "As in `pathogens`."),
        AGE,
        _share("admission_rate", "The share of infections that need a hospital bed."),
        _share("fatality_rate", "The share of infections that kill, with beds for all."),
    ),
)

TABLES = (COUNTRY, AGES, CONTACTS, INDUSTRIES, JOBS, ACCOUNTS, PATHOGENS, SEVERITY)
