"""The `olympus` command as a process. `python -m olympus` is the same."""

import gc
import sys


def run() -> None:
    # Imports make objects that live until the end. Searching them for garbage would nearly double a server's start.
    gc.set_threshold(100_000)
    from olympus.cli.main import main

    status = main()
    gc.freeze()  # Or Python searches them again as it exits.
    sys.exit(status)


if __name__ == "__main__":
    run()
