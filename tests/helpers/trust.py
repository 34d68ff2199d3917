"""Ties each figure in a model's trust entry, and in its lines of the README, to a computation."""

import re

from epinomics.runs.registry import trust_of
from tests.helpers.folders import ROOT

# Not a year, and not part of a name such as COVID-19 or R0.
FIGURE = re.compile(r"(?<![\w.,-])(?!(?:19|20)\d\d\b)(-?\d+(?:,\d{3})*(?:\.\d+)?)( million)?")


def assert_states(text, values):
    """The text's figures are these values, in order, each rounded as it is printed."""
    figures = FIGURE.findall(text)
    assert len(figures) == len(values), f"{len(values)} values for the figures in: {text}"
    for (printed, million), value in zip(figures, values, strict=True):
        ours, stated = value / (1e6 if million else 1), float(printed.replace(",", ""))
        rounded = (round(ours, len(printed.partition(".")[2])), float(f"{ours:.3g}"))
        assert stated in rounded, f"{ours:.6g} is not {printed}, in: {text}"


def readme_bullets():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    return re.findall(r"^- (.*(?:\n  .*)*)", readme, re.MULTILINE)


def names_of(model):
    """What a bullet about the model opens with."""
    return (f"`{model}`", *(["`epinomics rt`"] if model == "transmission" else []))


def assert_tied(model, values):
    """`values` has the figures of each passage, by its opening words. None may be left out.

    A passage is the entry's `data`, a check or `leaves_out`, or a bullet of the README that opens
    with the model's name. Any other bullet may be given too.
    """
    trust, bullets = trust_of(model), readme_bullets()
    entry = [trust.data, *map(". ".join, trust.checks), trust.leaves_out]
    for opening, figures in values.items():
        texts = [text for text in entry + bullets if text.startswith(opening)]
        assert len(texts) == 1, f"{len(texts)} passages open with: {opening}"
        assert_states(texts[0], figures)
    for text in entry + [bullet for bullet in bullets if bullet.startswith(names_of(model))]:
        assert text.startswith(tuple(values)) or not FIGURE.search(text), f"Not tied: {text}"
