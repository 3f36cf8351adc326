"""Bringing a pIdP back from its kit and its peers."""

import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from olympus.ceremony.installing import configure_pidp
from olympus.client.connection import Connection
from olympus.clock import SystemClock
from olympus.errors import InvalidInput, OlympusError, ProtocolError, ServerUnavailable
from olympus.keys.dealing import Dealing
from olympus.keys.seed import MasterSeed
from olympus.model.descriptor import Descriptor
from olympus.model.epoch import Epoch
from olympus.model.messages import Status
from olympus.model.routes import DEALING_PATH
from olympus.pidp import comparing
from olympus.pidp.assembling import open_parts
from olympus.pidp.config import PidpConfig
from olympus.pidp.folder import EpochState, PidpFolder
from olympus.service.config import CONFIG_FILE, load_config
from olympus.transport import HttpTransport

_SECONDS = 10


def restore(
    path: Path, seed: MasterSeed, pinned: Descriptor, database: str | None, progress: Callable[[float], None]
) -> tuple[EpochState, comparing.Report]:
    """The keys are written last, so a pIdP that is half restored cannot start. It may be run again."""
    folder, index = PidpFolder(path), seed.index_in(pinned)
    if len(pinned.pidps) == 1:
        raise InvalidInput("a lone server has no peers to restore from; put back a copy of its folder")
    if folder.keys_file.exists() and folder.load().keys.identity_seed != seed.identity_seed():
        raise InvalidInput(f"{path} belongs to another pIdP than this kit")
    is_configured = (path / CONFIG_FILE).exists()
    if is_configured and database is not None:
        raise InvalidInput(f"{path / CONFIG_FILE} already names a database; change it there")
    state = _present_state(seed, pinned, index)
    if not is_configured:
        configure_pidp(path, state.descriptor, index, database, backup=True)
    config = load_config(path, PidpConfig)
    with open_parts(path, config) as (_, build):
        pidp = build(state, [state.descriptor])
        with closing(pidp.peer_transport):
            report = comparing.restore(pidp, progress)
    folder.activate(state if config.backup else state.without_backup())
    return state, report


def _present_state(seed: MasterSeed, pinned: Descriptor, index: int) -> EpochState:
    """In the middle of a refresh the latest epoch counts. If a peer made it up, the others will refuse its keys."""
    with closing(Connection(pinned, HttpTransport.to_pidps, SystemClock(), _SECONDS)) as connection:
        connection.look_for_update()
        descriptor, epochs = connection.descriptor, []
        for peer, status in enumerate(connection.statuses(), 1):
            if peer != index:
                if isinstance(status, OlympusError):
                    raise ServerUnavailable(f"every peer is needed: {status}")
                epochs.append(_epoch_of(status, descriptor, peer))
        for dealing in connection.get(DEALING_PATH, Dealing):
            if isinstance(dealing, Dealing) and dealing.fingerprint() == descriptor.dealing_digest:
                epoch = max(epochs, key=lambda each: each.counter)
                return EpochState.derive(seed, descriptor, dealing, epoch, time.time())
    raise ProtocolError("no peer gave the sealed shares that the descriptor names")


def _epoch_of(status: Status, descriptor: Descriptor, peer: int) -> Epoch:
    if (status.vidp_id, status.index) != (descriptor.id, peer):
        raise ProtocolError(f"{descriptor.member(peer).url} is not pIdP {peer} of this vIdP")
    return status.epoch
