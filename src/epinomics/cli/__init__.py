"""The command line: parse, call, print. Heavy imports wait inside commands, so help is instant."""

from epinomics.cli.app import main

__all__ = ["main"]
