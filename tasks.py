"""Set up and run the project with nothing but Python: python tasks.py demo|test|lint|benchmark.

Everything is installed into .venv beside this file. Further arguments go to the task.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")

# The extra that each task needs, and its commands.
TASKS = {
    "demo": ("", ["epinomics demo"]),
    "test": ("test", ["python -m pytest"]),
    "lint": ("lint", ["ruff check .", "ruff format --check .", "mypy", "lint-imports"]),
    "benchmark": ("test", ["python benchmarks/run.py"]),
}


def call(*command: object, advice: str = "") -> None:
    """Run a command, and stop if it fails."""
    status = subprocess.call([str(word) for word in command], cwd=ROOT)
    if status:
        print(advice, end="\n" if advice else "", file=sys.stderr)
        sys.exit(status)


def install(extra: str) -> None:
    """Install once, and again whenever the dependencies change."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'base'}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv: a minute or two, the first time only.", file=sys.stderr)
    call(sys.executable, "-m", "venv", VENV, advice="On Debian or Ubuntu, install python3-venv.")
    target = f".[{extra}]" if extra else "."
    call(BIN / "python", "-m", "pip", "install", "--quiet", "--editable", target)
    stamp.write_text(wanted)


def main(arguments: "list[str]") -> None:
    """Run the task that the first argument names."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("epinomics needs Python 3.11 or later.")
    if not arguments or arguments[0] not in TASKS:
        sys.exit(__doc__)
    extra, commands = TASKS[arguments[0]]
    install(extra)
    for command in commands:
        program, *words = command.split()
        call(BIN / program, *words, *arguments[1:])


if __name__ == "__main__":
    main(sys.argv[1:])
