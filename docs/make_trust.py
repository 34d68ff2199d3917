"""Write `trust.md` from the facts that every report shows."""

import textwrap
from pathlib import Path

from epinomics.runs.registry import MODELS, trust_of

OPENING = """# How far to trust it

<!-- Written by make_trust.py from each model's trust.py. Edit those files. -->

Each model's error against the record, on its built-in data. *In sample* means that the model was
fitted to the same figures, so a close match is no test. No record shows what another policy would
have done: every comparison of policies is the model's alone. Each report links its headline to its
model's entry, and leaves out these figures if it has other data or settings than they rest on.
`epinomics replicate` sets the models beside their papers."""


def page():
    lines = [OPENING]
    for model in MODELS:
        trust = trust_of(model)
        rows = [trust.table.header, ["---"] * 3, *trust.table.rows]
        lines += ["", f"## [`{model}`]({model}.md)", "", f"{trust.data}.", ""]
        lines += [f"| {' | '.join(row)} |" for row in rows]
        lines += ["", textwrap.fill(f"**Left out.** {trust.leaves_out}", 100)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("trust.md").write_text(page(), encoding="utf-8")
