"""`olympus status`."""

import time
from contextlib import closing
from typing import Any

import typer

from olympus.cli import output
from olympus.cli.options import Json, Vidp
from olympus.errors import OlympusError

app = typer.Typer()

_TIMEOUT_SECONDS = 3


@app.command()
def status(vidp: Vidp, as_json: Json = False) -> None:
    """Show whether each pIdP is reachable, its epoch and its clock offset."""
    from concurrent.futures import ThreadPoolExecutor

    from olympus.files import load_descriptor
    from olympus.model.messages import Status
    from olympus.model.routes import STATUS_PATH
    from olympus.transport import Call, HttpTransport

    descriptor = load_descriptor(vidp)

    # Each is timed by itself, or one pIdP that hangs would show as an offset in all the others.
    def ask(index: int) -> dict[str, Any]:
        url, sent = descriptor.member(index).url, time.time()
        [response] = transport.exchange([Call(url, STATUS_PATH)], _TIMEOUT_SECONDS)
        midway, row = (sent + time.time()) / 2, {"index": index, "url": url, "reachable": False}
        if isinstance(response, OlympusError):
            return {**row, "error": str(response)}
        try:
            answer = Status.parse(response.body)
        except OlympusError:
            return {**row, "error": f"{url} does not answer as a pIdP (HTTP status {response.status})"}
        if (answer.vidp_id, answer.index) != (descriptor.id, index):
            return {**row, "error": f"{url} is not pIdP {index} of this vIdP"}
        return {**row, "reachable": True, "epoch": answer.epoch.counter, "clock_offset": round(answer.time - midway, 3)}

    with closing(HttpTransport.to_pidps(descriptor)) as transport, ThreadPoolExecutor(len(descriptor.pidps)) as pool:
        rows = list(pool.map(ask, descriptor.indices))
    if as_json:
        output.result_json({"pidps": rows})
    else:
        output.table([("pIdP", "URL", "Reachable", "Epoch", "Clock offset"), *map(_cells, rows)])
    faults = [row["error"] for row in rows if not row["reachable"]]
    for fault in faults:
        output.say(f"error: {fault}")
    if faults:
        raise typer.Exit(3)


def _cells(row: dict[str, Any]) -> tuple[str, ...]:
    found = ("yes", str(row["epoch"]), f"{row['clock_offset']:+.2f} s") if row["reachable"] else ("no", "-", "-")
    return str(row["index"]), row["url"], *found
