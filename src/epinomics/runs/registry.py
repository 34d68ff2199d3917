"""The models, and the parts of each. A part is imported at first use.

A model is a package with `model.MODEL`. It may also have `datasets.DATASETS`, `datasets.READER`,
`report.page`, `trust.TRUST` and a folder `scenarios`. One that lacks such a module may define the
name itself, so that a small model is one file.
"""

import hashlib
from functools import cache
from importlib import import_module, metadata
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from epinomics.errors import InputError
from epinomics.support.messages import warn
from epinomics.support.wording import unknown

if TYPE_CHECKING:
    from importlib.resources.abc import Traversable

    from epinomics.datasets.catalogue import Dataset, Entry, Reader
    from epinomics.report.page import Page, View
    from epinomics.report.trust import Trust
    from epinomics.scenario.model import AnyModel
    from epinomics.tables.schema import Tables

MODELS = ("outbreak", "world", "regions", "sectors", "transmission", "mobility")
ENTRY_POINTS = "epinomics.models"


@cache
def _outside() -> dict[str, str]:
    """The package of each model that another distribution adds. None can replace one of ours."""
    points = metadata.entry_points(group=ENTRY_POINTS)
    return {point.name: point.module for point in points if point.name not in MODELS}


def model_names() -> list[str]:
    """Ours, then those of other packages."""
    return [*MODELS, *sorted(_outside())]


def _package(model: object) -> ModuleType:
    if model in MODELS:
        return import_module(f"epinomics.models.{model}")
    if not isinstance(model, str) or model not in _outside():
        message = unknown("model", model, model_names())
        advice = "" if "mean" in message else " If another package adds it, install that."
        raise InputError(message + advice)
    return _import_outside(model, _outside()[model])


def _import_outside(model: object, module: str) -> ModuleType:
    try:
        return import_module(module)
    except Exception as error:
        raise InputError(
            f"The model '{model}' cannot be loaded: importing {module} gave {error!r}. Upgrade or "
            "uninstall the package that adds it."
        ) from error


def _part(model: object, module: str, name: str) -> Any:
    """`name` in one of a model's modules, or None."""
    package = _package(model)
    path = f"{package.__name__}.{module}"
    if model in MODELS:
        package = import_module(path)
    elif hasattr(package, "__path__") and find_spec(path):
        package = _import_outside(model, path)
    return getattr(package, name, None)


def model_named(name: object) -> "AnyModel":
    """The model, or an error that suggests the nearest name."""
    from epinomics.scenario.model import Model

    if not isinstance(model := _part(name, "model", "MODEL"), Model):
        raise InputError(
            f"The model '{name}' cannot be loaded: {_package(name).__name__} needs a MODEL that is "
            "an instance of epinomics.extend.Model."
        )
    return model


def code_of(model: str) -> str:
    """A digest of an outside model's source, so that answers kept from other code are not used."""
    if model in MODELS:
        return ""  # Every cache knows this package's own code.
    package = _package(model)
    sources = [
        file for folder in getattr(package, "__path__", ()) for file in Path(folder).rglob("*.py")
    ]
    sources = sorted(sources) or [Path(str(package.__file__))]
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()


def page_for(view: "View") -> "Page":
    """What a result's report holds."""
    from epinomics.report.generic import generic_page
    from epinomics.report.outcomes import with_descriptions
    from epinomics.report.sweep import sweep_page
    from epinomics.report.uncertainty import with_uncertainty

    if "sweep" in view.summary:
        return sweep_page(view)
    page: Page = (_part(view.summary["model"], "report", "page") or generic_page)(view)
    page = with_descriptions(page, view)
    return with_uncertainty(page, view) if "uncertainty" in view.summary else page


def trust_of(model: str) -> "Trust | None":
    """How the model fares against what happened. An outside model may not say."""
    trust: Trust | None = _part(model, "trust", "TRUST")
    return trust


def _datasets(model: str) -> dict[str, "Dataset"]:
    return _part(model, "datasets", "DATASETS") or {}


def dataset_named(model: str, name: str) -> "Dataset":
    """One of a model's datasets."""
    known = _datasets(model)
    try:
        return known[name]  # A model's dictionary may know more names than it lists.
    except KeyError:
        raise InputError(unknown("dataset", name, known)) from None


def reader_of(model: str) -> "Reader":
    """How the model's tables are read beyond the tidy form."""
    from epinomics.datasets.catalogue import Reader

    return _part(model, "datasets", "READER") or Reader()


def build(source: "Dataset") -> "Tables":
    """A dataset's tables, once all its files are at hand."""
    from epinomics.datasets.download import fetch_all

    fetch_all(source.files)
    return source.build()


def dataset(name: str) -> "Tables":
    """A built-in dataset as tidy DataFrames, by table name. Files are downloaded at first use.

    Parameters
    ----------
    name
        Such as "world-covid", "nafta" or "world-demo".
    """
    known = _datasets_of(MODELS)
    if name not in known:
        known = _datasets_of(_loadable()) | known
    if name not in known:
        raise InputError(unknown("dataset", name, known))
    return build(known[name])


def _datasets_of(models: tuple[str, ...]) -> dict[str, "Dataset"]:
    return {
        f"{model}-demo" if name == "demo" else name: source
        for model in models
        for name, source in _datasets(model).items()
    }


def _loadable() -> tuple[str, ...]:
    """The outside models that can be imported. A broken one must not stop the others."""
    names = []
    for name in _outside():
        try:
            _package(name)
            names.append(name)
        except InputError as error:
            warn(str(error))
    return tuple(names)


def catalogued(names: list[str] | None) -> list["Entry"]:
    """The files that `names` pick out, each a file, a folder or a dataset; by default all."""
    from epinomics.datasets.catalogue import select

    known = _datasets_of(MODELS) if names else {}
    return select(
        file for name in names or () for file in (name in known and known[name].files) or [name]
    )


def built_in_scenarios() -> dict[str, "Traversable"]:
    """The scenario files that come with this package, by name."""
    return _scenarios_of(MODELS)


def outside_scenarios() -> dict[str, "Traversable"]:
    """The scenario files that come with other packages' models. None can replace one of ours."""
    ours = built_in_scenarios()
    return {name: file for name, file in _scenarios_of(_loadable()).items() if name not in ours}


def _scenarios_of(models: tuple[str, ...]) -> dict[str, "Traversable"]:
    packages = [package for package in map(_package, models) if hasattr(package, "__path__")]
    folders = [files(package) / "scenarios" for package in packages]
    return {
        file.name.removesuffix(".toml"): file
        for folder in folders
        if folder.is_dir()
        for file in sorted(folder.iterdir(), key=str)
        if file.name.endswith(".toml")
    }
