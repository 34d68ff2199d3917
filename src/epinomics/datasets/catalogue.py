"""The public files that the package knows: where each lives, and who to credit."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

from epinomics.errors import InputError
from epinomics.support.wording import unknown
from epinomics.tables.schema import Layout, Tables


@dataclass(frozen=True)
class Entry:
    """One file. `name` is its path in a data folder, such as 'world-economy/sea.rda'."""

    name: str
    address: str
    sha256: str
    size: int
    publisher: str
    licence: str


@dataclass(frozen=True)
class Dataset:
    """Tidy tables built from catalogued `files`, or invented if there are none.

    `scenario` is the built-in scenario that suits it, and `notes` go into every report.
    `cautions` go there too, as warnings. `changes` gives the dotted keys in which a new study of it
    differs from that scenario.
    """

    description: str
    build: Callable[[], Tables]
    files: tuple[str, ...] = ()
    scenario: str | None = None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    changes: Callable[[], dict[str, Any]] = dict


@dataclass(frozen=True)
class Reader:
    """Publishers' `layouts` that a table may come in, by table name.

    `complete` may add to the checked tables from the catalogue, and returns the files it used.
    Every place and sector in the tables named in `joined` must be in `places` and `sectors`.
    """

    layouts: Mapping[str, tuple[Layout, ...]] = field(default_factory=dict)
    complete: Callable[[Any, Tables], tuple[str, ...]] = lambda settings, tables: ()
    joined: tuple[str, ...] = ()


@cache
def catalogue() -> dict[str, Entry]:
    """Every entry, by name."""
    listed = json.loads(files(__package__).joinpath("catalogue.json").read_text(encoding="utf-8"))
    return {name: Entry(name, **fields) for name, fields in listed.items()}


def select(names: Iterable[str]) -> list[Entry]:
    """The entries that `names` pick out, each a file or a folder; all of them if there are none."""
    chosen: dict[str, Entry] = {}
    for name in names:
        matches = {k: e for k, e in catalogue().items() if f"/{name.strip('/')}/" in f"/{k}/"}
        if not matches:
            folders = dict.fromkeys(key.split("/")[0] for key in catalogue())
            raise InputError(unknown("data file or folder", name, [*folders, *catalogue()]))
        chosen |= matches
    return list((chosen or catalogue()).values())
