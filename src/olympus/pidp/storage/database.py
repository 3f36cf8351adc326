"""Opening a pIdP's SQL database."""

from pathlib import Path

from olympus.pidp.storage.tables import NAMES
from olympus.service.migrating import migrate
from olympus.service.sql import SqlStorage


def open_database(url: str, folder: Path) -> SqlStorage:
    storage = SqlStorage(url, folder, NAMES)
    migrate(storage, Path(__file__).with_name("migrations"), "pidp")
    return storage
