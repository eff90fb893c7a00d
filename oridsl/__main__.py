"""`python -m oridsl`."""

import sys

from oridsl.cli import main

if __name__ == "__main__":
    sys.exit(main())
