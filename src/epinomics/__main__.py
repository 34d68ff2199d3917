"""`python -m epinomics` is the same as the `epinomics` command."""

from epinomics.cli import main

if __name__ == "__main__":
    main()
