"""`python -m olympus` is the `olympus` command."""

import sys

from olympus.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
