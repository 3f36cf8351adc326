"""Several worker processes on the same sockets. The first starts the others, and none outlives it."""

import logging
import multiprocessing
import os
import signal
import socket
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from multiprocessing.process import BaseProcess
from pathlib import Path

from olympus.errors import OlympusError
from olympus.service.config import Address
from olympus.service.serving import Chore, Listener, bind, serve

Work = tuple[Sequence[Listener], Sequence[Chore]]
Assemble = Callable[[Path, Sequence[socket.socket]], AbstractContextManager[Work]]

METRICS_FOLDER = "PROMETHEUS_MULTIPROC_DIR"

_log = logging.getLogger("olympus.serve")


def run_processes(assemble: Assemble, path: Path, addresses: Sequence[Address], count: int) -> None:
    with ExitStack() as stack:
        sockets = [stack.enter_context(bind(address)) for address in addresses]
        if count > 1:
            os.environ[METRICS_FOLDER] = stack.enter_context(tempfile.TemporaryDirectory(prefix="olympus-metrics-"))
        listeners, chores = stack.enter_context(assemble(path, sockets))
        others: list[BaseProcess] = []

        def staff() -> None:
            for ended in [other for other in others if not other.is_alive()]:
                _log.warning("a worker has ended, and is replaced", extra={"fields": {"status": ended.exitcode}})
                others.remove(ended)
            while len(others) < count - 1:
                others.append(
                    multiprocessing.get_context("spawn").Process(target=_work, args=(assemble, path, sockets))
                )
                others[-1].start()

        def dismiss() -> None:
            for other in others:
                other.terminate()
            for other in others:
                other.join()

        stack.callback(dismiss)
        staff()
        serve(listeners, [*chores, Chore(staff, 2)] if count > 1 else chores)


def _work(assemble: Assemble, path: Path, sockets: Sequence[socket.socket]) -> None:
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    try:
        with assemble(path, sockets) as (listeners, chores):
            serve(listeners, chores)
    except OlympusError as error:
        _log.error("a worker cannot start", extra={"fields": {"cause": str(error)}})
    except KeyboardInterrupt:
        pass


def _stop_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
