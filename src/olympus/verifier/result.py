"""What a verifier returns."""

from dataclasses import dataclass
from datetime import datetime

from olympus.model.attributes import Value

LEEWAY_SECONDS = 30


@dataclass(frozen=True, kw_only=True)
class VerifiedToken:
    attributes: dict[str, Value]
    """The revealed attributes, under the ids of their definitions."""
    subject: str | None
    """The user's name at this audience alone, if the token has one."""
    expires_at: datetime
