"""`python dying.py EVENT NAME ARGUMENT...` is `olympus`, killed just before it renames to or removes that file."""

import os
import signal
import sys
from pathlib import Path

from olympus.cli.main import main


def watch(event, details):
    if event == sys.argv[1] and Path(details[1 if event == "os.rename" else 0]).name == sys.argv[2]:
        os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    sys.addaudithook(watch)
    sys.exit(main(sys.argv[3:]))
