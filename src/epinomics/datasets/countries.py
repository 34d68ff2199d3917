"""What the models that have a dataset for each country share."""

from collections.abc import Callable, Mapping

import pandas as pd

from epinomics.datasets.catalogue import Dataset
from epinomics.datasets.publishers import daedalus, groningen
from epinomics.errors import InputError
from epinomics.support.wording import suggest
from epinomics.tables.countries import country_code, country_names

_JOBS_FROM_GRONINGEN = ("HKG", "MAR", "MYS", "TUN", "TWN")


class Countries(dict[str, Dataset]):
    """The datasets that are `listed`, and one for any country by its code or its name."""

    def __init__(self, of_code: Callable[[str], Dataset], listed: Mapping[str, Dataset]) -> None:
        super().__init__(listed)
        self._of_code = of_code

    def __missing__(self, name: str) -> Dataset:
        if (code := country_code(name)) not in country_names():
            others = [listed for listed in self if listed not in country_names()]
            nearest = suggest(name, [*country_names().values(), *others])
            advice = nearest if "mean" in nearest else "Give its name or ISO code, such as THA."
            raise InputError(f"Unknown country '{name}'. {advice}")
        return self._of_code(str(code))


def borrowing(table: pd.DataFrame, *texts: str | None) -> pd.DataFrame:
    """The table, with each thing that it borrows named in a row of its own."""
    said = [text for text in texts if text]
    said = [" ".join(said)] if len(said) > len(table) else said
    return table.assign(borrowed=[*said, *[""] * (len(table) - len(said))])


def job_files(code: str) -> tuple[str, ...]:
    """Those that `jobs_of` needs beyond DAEDALUS's."""
    return (groningen.FILE,) if code in _JOBS_FROM_GRONINGEN else ()


def jobs_of(code: str, sections: pd.DataFrame) -> tuple["pd.Series[float]", str]:
    """Jobs by section, blank where they are not known, and a sentence on their origin."""
    if code not in _JOBS_FROM_GRONINGEN:
        return sections["jobs"], "Jobs are DAEDALUS's, mostly of 2018."
    return (
        groningen.jobs(code, sections["size"]).sort_index(),
        f"Jobs are those of twelve sectors in {groningen.YEAR}, split by value added.",
    )


def telework_of(code: str, sections: pd.DataFrame) -> tuple["pd.Series[float]", str | None]:
    """The share who can work at home by section, and a sentence if it is borrowed."""
    if sections["telework"].notna().all():
        return sections["telework"], None
    return (
        daedalus.peers_telework(code),
        "Telework is the mean of the countries in its income group.",
    )
