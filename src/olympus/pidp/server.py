"""Putting a pIdP together from its folder, and running it."""

import secrets
import ssl
from contextlib import closing
from pathlib import Path

from olympus.clock import SystemClock
from olympus.keys.epoch_keys import EpochKeys
from olympus.model.urls import origin
from olympus.pidp import plugging, voting
from olympus.pidp.config import PidpConfig
from olympus.pidp.context import Pidp
from olympus.pidp.folder import PidpFolder
from olympus.pidp.http.peer import listener_context, peer_app, peer_transport
from olympus.pidp.http.public import public_app
from olympus.pidp.storage.database import open_database
from olympus.service.config import load_config
from olympus.service.logs import configure_logs
from olympus.service.serving import Chore, Listener, bind, serve
from olympus.service.store import Store


def run(path: Path) -> None:
    config = load_config(path, PidpConfig)
    descriptor, keys = PidpFolder(path).load()
    configure_logs(f"pidp-{keys.index}", config.log_level)
    tls = _public_tls(path, config, keys)
    public_socket, peer_socket = bind(config.listen), bind(config.peer)
    clock = SystemClock()
    with closing(open_database(config, path)) as storage:
        pidp = Pidp(
            descriptor=descriptor,
            index=keys.index,
            epoch=keys.epoch,
            crypto=plugging.crypto_module(config, path, keys),
            decoy_key=keys.decoy_key,
            store=Store(storage, clock),
            peer_transport=peer_transport(descriptor, keys.index, keys.peer_tls),
            provers=plugging.provers(config, path),
            authenticators=plugging.authenticators(config, path),
            limits=config.limits,
            clock=clock,
            random=secrets.token_bytes,
        )
        origins = [origin(descriptor.issuer), *config.allowed_origins]
        listeners = [
            Listener(public_app(lambda: pidp, origins), public_socket, tls, config.listen.trusted_proxies),
            Listener(peer_app(lambda: pidp), peer_socket, listener_context(descriptor, keys.index, keys.peer_tls)),
        ]
        serve(
            listeners, [Chore(lambda: voting.resolve_stragglers(pidp), 5), Chore(lambda: storage.sweep(pidp.now()), 60)]
        )


def _public_tls(path: Path, config: PidpConfig, keys: EpochKeys) -> ssl.SSLContext | None:
    context = config.listen.tls_from_files(path)
    if context is None and keys.public_tls is not None:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        keys.public_tls.load_into(context)
    if context is None:
        config.listen.check_plain_http(path)
    return context
