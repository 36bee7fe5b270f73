"""`python -m fertmodel` is the `fertmodel` command."""

import sys

from fertmodel.cli import main

if __name__ == "__main__":
    sys.exit(main())
