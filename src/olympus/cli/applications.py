"""`olympus app`."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from olympus.cli import output
from olympus.cli.options import Json, text
from olympus.errors import InvalidInput

if TYPE_CHECKING:
    from olympus.gateway.storage.tables import Application
    from olympus.service.store import Store

app = typer.Typer(help="Register applications with the gateway. A change needs no restart.")

Folder = Annotated[Path, typer.Argument(metavar="DIR/gateway")]


@app.command()
def add(
    folder: Folder,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", parser=text, help="What users are shown.")
    ] = None,
    redirect_uri: Annotated[list[str] | None, typer.Option(metavar="URI", help="May be repeated.")] = None,
    post_logout_redirect_uri: Annotated[list[str] | None, typer.Option(metavar="URI", help="May be repeated.")] = None,
    public: Annotated[bool, typer.Option("--public", help="It can keep no secret, and must use PKCE.")] = False,
    as_json: Json = True,
) -> None:
    """Register an application. Prints JSON; the secret cannot be shown again."""
    import secrets

    from olympus.gateway import applications

    if name is None or not redirect_uri:
        raise InvalidInput("give --name and --redirect-uri")
    application, secret = applications.new_openid_client(
        name, redirect_uri, post_logout_redirect_uri or (), public=public, random=secrets.token_bytes
    )
    with open_register(folder) as store:
        applications.add(store, application)
    output.result_json({**_described(application), "client_secret": secret})


@app.command("list")
def list_all(folder: Folder, as_json: Json = False) -> None:
    """Print every application."""
    from olympus.gateway import applications

    with open_register(folder) as store:
        found = [_described(each) for each in applications.listed(store)]
    if as_json:
        output.result_json(found)
    elif found:
        rows = [[str(each[key]) for key in ("client_id", "name", "kind")] for each in found]
        output.table([("Client id", "Name", "Kind"), *rows])
    else:
        output.say("There are no applications.")


@app.command()
def remove(
    folder: Folder,
    application: Annotated[str, typer.Argument(metavar="CLIENT_ID|NAME", parser=text)],
    as_json: Json = False,
) -> None:
    """Remove an application. Its codes and refresh tokens stop working at once."""
    from olympus.gateway import applications

    with open_register(folder) as store:
        removed = applications.remove(store, application)
    output.done(f"Removed {removed.name}.", as_json, {"client_id": removed.client_id})


@contextmanager
def open_register(folder: Path) -> Iterator["Store"]:
    from olympus.cli.parts import is_gateway
    from olympus.clock import SystemClock
    from olympus.gateway.config import GatewayConfig
    from olympus.gateway.storage.database import open_database
    from olympus.service.config import CONFIG_FILE, load_config
    from olympus.service.store import Store

    if not (folder / CONFIG_FILE).exists() or not is_gateway(folder):
        raise InvalidInput(f"{folder} is not a gateway's folder; name one such as DIR/gateway")
    with closing(open_database(load_config(folder, GatewayConfig), folder)) as storage:
        yield Store(storage, SystemClock())


def _described(application: "Application") -> dict[str, object]:
    described: dict[str, object] = {"client_id": application.client_id, "name": application.name}
    if client := application.openid:
        described["kind"] = "public" if client.secret_digest is None else "confidential"
        described |= client.model_dump(exclude={"secret_digest"})
    return described
