"""The files of one pIdP."""

from dataclasses import dataclass
from pathlib import Path

from olympus import files
from olympus.crypto.signing import SigningKey
from olympus.errors import InvalidInput
from olympus.keys.dealing import Dealing
from olympus.keys.epoch_keys import EpochKeys
from olympus.model.descriptor import Descriptor
from olympus.service.config import DESCRIPTOR_FILE


@dataclass(frozen=True)
class PidpFolder:
    path: Path

    @property
    def keys_file(self) -> Path:
        return self.path / "keys" / "epoch.json"

    def install(self, descriptor: Descriptor, dealing: Dealing, keys: EpochKeys) -> None:
        files.save(self.keys_file, keys.dump(), private=True, overwrite=False)
        files.save(self.path / "dealing.json", dealing.dump(), private=False, overwrite=False)
        files.save(self.path / DESCRIPTOR_FILE, descriptor.dump_pretty(), private=False, overwrite=False)

    def load(self) -> tuple[Descriptor, EpochKeys]:
        descriptor = files.load_descriptor(self.path / DESCRIPTOR_FILE)
        keys = files.load(self.keys_file, EpochKeys.parse)
        identity = SigningKey(keys.identity_seed).public_key
        if keys.index not in descriptor.indices or descriptor.member(keys.index).identity_key != identity:
            raise InvalidInput(f"{self.keys_file} does not belong to {self.path / DESCRIPTOR_FILE}")
        return descriptor, keys
