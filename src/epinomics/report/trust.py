"""How far a model can be trusted. Its reports show its entry, and `docs/trust.md` shows all."""

from dataclasses import dataclass

from epinomics.report.page import Table

IN_SAMPLE, OUT_OF_SAMPLE, UNCHECKED = "In sample", "Out of sample", "Not checked"


@dataclass(frozen=True)
class Trust:
    """How the model fared on its built-in `data`. A check is: what, the result, and its sample.

    A report shows the checks only if the dotted keys that they `rest_on` are as in a built-in
    scenario. By default those are the data and every setting but the policies.
    """

    data: str
    checks: tuple[tuple[str, str, str], ...]
    leaves_out: str
    rest_on: tuple[str, ...] | None = None

    @property
    def table(self) -> Table:
        """The checks."""
        header = ["Against the record", "Result", "In or out of sample"]
        return Table("Checks", header, [list(check) for check in self.checks])
