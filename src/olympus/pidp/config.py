"""A pIdP's `config.toml`."""

from typing import Any

from pydantic import Field

from olympus.model.record import Record
from olympus.service.config import Address, PartConfig


class Limits(Record):
    session_seconds: int = Field(default=8 * 3600, ge=60, le=366 * 86400)
    session_max_seconds: int = Field(default=7 * 86400, ge=60, le=366 * 86400)
    address_burst: int = Field(default=1000, ge=1, le=10**6)
    address_per_second: float = Field(default=10, ge=0.001, le=1000)


class PidpConfig(PartConfig):
    peer: Address
    allowed_origins: tuple[str, ...] = ()
    limits: Limits = Limits()
    proofs: dict[str, dict[str, Any]] = Field(default_factory=dict)
    authenticators: dict[str, dict[str, Any]] = Field(default_factory=dict)
    crypto: dict[str, Any] | None = None
