"""A file that a prover trusts, and that its operator replaces while the pIdP runs."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from olympus import files
from olympus.errors import InvalidInput, InvalidProof

T = TypeVar("T")

_log = logging.getLogger(__name__)


class WatchedFile(Generic[T]):
    """`key` is the setting that names the file. Once the file has changed, its old contents are never used."""

    def __init__(self, key: str, path: Path, parse: Callable[[bytes], T], limit: int = files.MAX_FILE_BYTES) -> None:
        self._key, self._path, self._parse, self._limit = key, path, parse, limit
        self._lock = threading.Lock()
        # The stamp is taken first, so that a write during the read causes another read.
        self._stamp = files.stamp(self._path)
        self._contents = self._load()

    def current(self) -> T:
        with self._lock:
            stamp = files.stamp(self._path)
            if stamp != self._stamp:
                try:
                    self._contents, self._stamp = self._load(), stamp
                except InvalidInput as error:
                    _log.error("identity proofs are refused: %s", error)
                    raise InvalidProof(f"a pIdP cannot read its '{self._key}' file; tell its operator") from None
            return self._contents

    def _load(self) -> T:
        try:
            return files.load(self._path, self._parse, self._limit)
        except InvalidInput as error:
            raise InvalidInput(f"{self._key}: {error}") from None
