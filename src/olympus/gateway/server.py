"""Putting the gateway together from its folder, and running it."""

import secrets
from contextlib import closing
from pathlib import Path

from olympus.client.connection import Connection
from olympus.clock import SystemClock
from olympus.files import load_descriptor
from olympus.gateway.config import GatewayConfig
from olympus.gateway.context import Gateway
from olympus.gateway.http.app import gateway_app
from olympus.gateway.storage.database import open_database
from olympus.service.config import DESCRIPTOR_FILE, load_config
from olympus.service.logs import configure_logs
from olympus.service.serving import Chore, Listener, bind, serve
from olympus.service.store import Store
from olympus.transport import HttpTransport

_PIDP_SECONDS = 5


def run(path: Path) -> None:
    config, descriptor = load_config(path, GatewayConfig), load_descriptor(path / DESCRIPTOR_FILE)
    configure_logs("gateway", config.log_level)
    tls = config.listen.tls_from_files(path)
    if tls is None:
        config.listen.check_plain_http(path)
    socket, clock = bind(config.listen), SystemClock()
    with closing(open_database(config, path)) as storage:
        connection = Connection(descriptor, HttpTransport.to_pidps(descriptor, 16), clock, _PIDP_SECONDS)
        gateway = Gateway(connection, Store(storage, clock), config.limits, secrets.token_bytes)
        listener = Listener(gateway_app(gateway), socket, tls, config.listen.trusted_proxies)
        serve([listener], [Chore(lambda: storage.sweep(gateway.now()), 60)])
