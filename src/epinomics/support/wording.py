"""Phrases that errors, warnings and reports share."""

from collections.abc import Iterable
from difflib import get_close_matches


def listing(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    """Join items as prose: 'a, b and c', or 'a, b and 7 more'."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def count(number: int, noun: str, plural: str | None = None) -> str:
    """'1 row', '2 rows'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def suggest(name: object, choices: Iterable[str]) -> str:
    """A sentence with the nearest valid name or, if none is near, the valid names."""
    folded = {choice.casefold(): choice for choice in choices}
    typed = str(name).casefold()
    near = get_close_matches(typed, folded, n=1) or [c for c in folded if typed and typed in c]
    if near:
        return f"Did you mean '{folded[near[0]]}'?"
    if not folded:
        return "There are none to choose from."
    return f"Choose from {listing((repr(c) for c in folded.values()), most=12, last='or')}."


def unknown(kind: str, name: object, choices: Iterable[str]) -> str:
    """ "Unknown place 'LUXX'. Did you mean 'LUX'?"."""
    return f"Unknown {kind} '{name}'. {suggest(name, choices)}"


def instead_of(new: float, old: float) -> str:
    """'2.74% instead of 2.87%', with a decimal or two more if that tells them apart."""
    digits = next((d for d in (2, 3, 4) if round(new, d) != round(old, d)), 2)
    return f"{new:z.{digits}f}% instead of {old:z.{digits}f}%"


def amount(number: float) -> str:
    """A count of people or money as one would say it: '5.14 million', '48,200'."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(number) >= 0.9995 * size:
            return f"{number / size:,.3g} {word}"
    return f"{float(f'{number:.3g}') + 0:,.0f}"
