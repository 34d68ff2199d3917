"""The datasets of `outbreak`: one for each country, under its code or its name."""

from functools import partial

import numpy as np
import pandas as pd

from epinomics.datasets.account_files import ACCOUNT_LAYOUTS
from epinomics.datasets.cache import parsed_tables
from epinomics.datasets.catalogue import Dataset, Reader
from epinomics.datasets.countries import Countries, borrowing, job_files, jobs_of, telework_of
from epinomics.datasets.publishers import (
    daedalus,
    oecd,
    prem,
    united_nations,
    world_bank,
)
from epinomics.models.outbreak.demo import demo_tables
from epinomics.tables.countries import country_names, country_number
from epinomics.tables.schema import Tables

_YEAR = 2025
_SECTION_NAMES = (
    "Agriculture, Mining, Manufacturing, Energy, Water and waste, Construction, Wholesale and "
    "retail, Transport, Accommodation and food, Information, Finance, Real estate, Professional "
    "services, Support services, Public administration, Education, Health and social work, Arts "
    "and recreation, Other services"
)
_SCHOOL_AGES = [5, 10, 15]
# Assumed, in rough proportion to the UK's losses of April 2020.
_SHUNNED = {"G": 0.4, "H": 0.4, "I": 1.0, "R": 0.5, "S": 0.5}
_VENUES, _NEVER_CLOSED = ("G", "I", "R"), ["P", "Q"]
# For a country with no table of the OECD's: about the medians of the 64 that have one.
_VISITORS = {"H": 0.03, "I": 0.28, "R": 0.04, "S": 0.04}
_VISITORS_ELSEWHERE = 0.01
_PATHOGEN_NAMES = {
    "covid": "COVID-19",
    "delta": "the Delta variant of COVID-19",
    "omicron": "the Omicron variant of COVID-19",
    "sars": "SARS",
    **{f"influenza-{year}": f"the influenza of {year}" for year in (1918, 1957, 2009)},
}
# Davies et al. (2020), doi:10.1038/s41591-020-0962-9: under-20s are about half as susceptible.
_YOUNG_SUSCEPTIBILITY = {"covid": 0.5, "delta": 0.5, "omicron": 0.5}


def country_tables(code: str, year: int = _YEAR) -> Tables:
    """Those that the published files can fill. A table that they cannot is left out."""
    ages, sections = _ages(code, year), daedalus.sections(code)
    tables = {
        "country": None if ages is None else _country(code, ages["people"].sum()),
        "ages": ages,
        "contacts": _contacts(code),
        "industries": _industries(code, sections),
        "jobs": _jobs(code, sections),
        "accounts": _accounts(code) if code in oecd.ECONOMIES else None,
        **_pathogens(),
    }
    return {name: table for name, table in tables.items() if table is not None}


def _accounts(code: str) -> pd.DataFrame:
    cells = oecd.accounts(code).groupby(["row", "column"], sort=False, as_index=False)[["value"]]
    return cells.sum().round(1)


def _pathogens() -> Tables:
    tables = daedalus.pathogens()
    pathogens, severity = tables["pathogens"], tables["severity"]
    pathogens.insert(1, "name", pathogens["pathogen"].map(_PATHOGEN_NAMES))
    pathogens["young_susceptibility"] = pathogens["pathogen"].map(_YOUNG_SUSCEPTIBILITY).fillna(1)
    origin = (
        "The seven pathogens and their severity are DAEDALUS's, whose table cites no source. "
        "Under-20s' susceptibility to COVID-19 is from Davies et al. (2020)."
    )
    return {"pathogens": borrowing(pathogens, origin), "severity": _with_age_labels(severity)}


def _with_age_labels(table: pd.DataFrame) -> pd.DataFrame:
    """'5 to 9' for 5, since a spreadsheet takes '5-9' for a date."""
    last = table["age"].max()
    labels = {age: f"{age}+" if age == last else f"{age} to {age + 4}" for age in table["age"]}
    return table.assign(**{c: table[c].map(labels) for c in ("age", "contact_age") if c in table})


def _country(code: str, people: float) -> pd.DataFrame | None:
    gdp, beds = world_bank.latest_gdp(code), daedalus.spare_beds(code)
    if gdp is None or beds is None:
        return None
    row = {"name": country_names()[code], "gdp_usd": gdp[0], "spare_beds": beds[0] * people / 1000}
    occupancy = f"Spare beds assume that {beds[1]:g}% of all beds are occupied."
    return borrowing(
        pd.DataFrame([row]),
        f"GDP is the World Bank's for {gdp[1]}. Beds were last counted in 2019 or before.",
        occupancy if beds[1] == daedalus.USUAL_OCCUPANCY_PCT else None,
    )


def _ages(code: str, year: int) -> pd.DataFrame | None:
    number, working = country_number(code) or 0, prem.labour_force(code)
    if not len(people := united_nations.population(number, year)) or working is None:
        return None
    ages, students = united_nations.AGES, prem.students(code)
    enrolled = pd.Series(1.0, _SCHOOL_AGES)
    if students is not None and students[_SCHOOL_AGES].all():
        young = pd.Series(united_nations.population(number, 2020), ages)
        enrolled = (students / young)[_SCHOOL_AGES].clip(upper=1)
    else:
        students = None
    table = pd.DataFrame(
        {
            "age": ages,
            "people": people,
            "life_years": united_nations.life_years(number),
            "working": working.reindex(ages, fill_value=0).to_numpy(),
            "at_school": enrolled.reindex(ages, fill_value=0).to_numpy(),
        }
    )
    assumed = "Enrolment is not known, so everyone from 5 to 19 is taken to be at school."
    return borrowing(
        _with_age_labels(table),
        f"People are the UN's for {year}, and years of life left follow its death rates for 2025 "
        "to 2030. The labour force is that of 2020.",
        assumed if students is None else "Enrolment is from counts of pupils that give no year.",
    )


def _contacts(code: str) -> pd.DataFrame | None:
    if (table := prem.contacts(code)) is None:
        return None
    older = "They are from the edition of 2017, since that of 2021 lacks this country."
    return borrowing(
        _with_age_labels(table),
        "Contacts are synthetic: Prem et al. project them from surveys in other countries.",
        older if code in prem.ONLY_IN_2017 else None,
    )


def _industries(code: str, sections: pd.DataFrame) -> pd.DataFrame:
    telework, whose_telework = telework_of(code, sections)
    own_accounts = code in oecd.ECONOMIES
    table = sections.drop(columns="jobs").assign(
        telework=telework,
        lockdown_loss=daedalus.lockdown_loss(code),
        venue=sections.index.isin(_VENUES).astype(float),
        shunned=pd.Series(_SHUNNED).reindex(sections.index, fill_value=0),
        visitors=oecd.visitors_share(code)
        if own_accounts
        else pd.Series(_VISITORS).reindex(sections.index, fill_value=_VISITORS_ELSEWHERE),
    )
    table.loc[_NEVER_CLOSED, "lockdown_loss"] = 0
    table.insert(0, "name", _SECTION_NAMES.split(", "))
    return borrowing(
        table.reset_index(names="industry"),
        "A lockdown's loss in each industry is the UK's in April 2020, but none in education and "
        "health.",
        "Contacts per worker are DAEDALUS's, which are the same in every country.",
        "The built-in accounts are the OECD's of 2015, scaled to GDP." if own_accounts else None,
        "Which industries are venues, and how far each is shunned, is assumed.",
        whose_telework,
        f"Visitors' share of sales is {'that of 2015' if own_accounts else 'a typical one'}.",
        None
        if sections["jobs"].notna().all()
        else "Industries weigh alike in a section's contacts.",
    )


def _jobs(code: str, sections: pd.DataFrame) -> pd.DataFrame | None:
    jobs, origin = jobs_of(code, sections)
    if jobs.isna().any():
        return None
    return borrowing(pd.DataFrame({"industry": jobs.index, "jobs": np.array(jobs)}), origin)


def files_of(code: str) -> tuple[str, ...]:
    """All that `country_tables` reads."""
    return (
        *united_nations.POPULATION.values(),
        united_nations.DEATH_RATES,
        *prem.contact_files(code),
        prem.STUDENTS,
        prem.LABOUR_FORCE,
        world_bank.GDP,
        *daedalus.FILES,
        daedalus.CLOSURES,
        daedalus.HOSPITALS,
        daedalus.PATHOGENS,
        *([oecd.table_of(code), oecd.VALUE_ADDED] if code in oecd.ECONOMIES else []),
        *job_files(code),
    )


def _dataset(code: str) -> Dataset:
    description = f"{country_names()[code]}: its people, hospitals and industries, and 7 pathogens"
    files = files_of(code)
    build = partial(parsed_tables, f"outbreak/{code}", files, partial(country_tables, code))
    return Dataset(description, build, files, "outbreak")


READER = Reader({"accounts": ACCOUNT_LAYOUTS})
DATASETS = Countries(
    _dataset,
    {
        **{code: _dataset(code) for code in oecd.ECONOMIES},
        "demo": Dataset("An invented country and pathogen", demo_tables, scenario="outbreak-demo"),
    },
)
