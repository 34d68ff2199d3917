"""Everything that the package raises or warns on purpose."""


class EpinomicsError(Exception):
    """Base of all errors. The message says what failed and what to try next."""


class InputError(EpinomicsError):
    """A scenario, table or argument cannot be used. The command line exits with 2."""


class SolverError(EpinomicsError):
    """A solve did not converge, so there is no result. The command line exits with 1."""


class DownloadError(EpinomicsError):
    """A catalogued file could not be had. The command line exits with 1."""


class EpinomicsWarning(UserWarning):
    """Something was repaired, dropped or assumed. Results keep these in `warnings`."""
