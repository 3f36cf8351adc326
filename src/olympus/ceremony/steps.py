"""The steps that make a vIdP, apart from who runs them and where the files go."""

from collections.abc import Sequence
from dataclasses import dataclass

from olympus.crypto.framing import RandomBytes
from olympus.errors import InvalidInput
from olympus.keys.card import Card, credential_key, oprf_key
from olympus.keys.dealing import Dealing, deal
from olympus.keys.seed import MasterSeed
from olympus.model.descriptor import DEFAULT_ARGON2, Argon2, Descriptor, Jwks, Mode, check_size
from olympus.model.schema import Schema


@dataclass(frozen=True)
class Plan:
    """What the operators agree on beforehand."""

    issuer: str
    attributes: Schema
    mode: Mode = "pesto"
    rsa_bits: int = 2048
    argon2: Argon2 = DEFAULT_ARGON2
    credential_period: int = 86400


def draft(plan: Plan, cards: Sequence[Card], now: float, random: RandomBytes) -> tuple[Descriptor, Dealing]:
    """The dealer's step. It sees only cards, so it never holds a password key or a credential key."""
    try:
        check_size(plan.mode, len(cards))
    except ValueError as error:
        raise InvalidInput(str(error)) from None
    vidp_id = random(16)
    dealt = deal(vidp_id, cards, plan.rsa_bits, now, random)
    descriptor = Descriptor.of(
        {
            "id": vidp_id,
            "revision": 1,
            "issuer": plan.issuer,
            "mode": plan.mode,
            "pidps": [card.member for card in cards],
            "jwks": Jwks(keys=(dealt.jwk,)),
            "certificate": dealt.certificate,
            "attributes": plan.attributes,
            "argon2": plan.argon2,
            "oprf_key": oprf_key(cards),
            "credential_key": credential_key(cards) if plan.mode == "pesto" else None,
            "credential_period": plan.credential_period,
            "dealing_digest": dealt.dealing.fingerprint(),
        }
    )
    return descriptor, dealt.dealing


def endorse(seed: MasterSeed, descriptor: Descriptor, dealing: Dealing) -> bytes:
    """An operator's step: check that the draft is made of the cards and has a share for this seed, and sign it."""
    dealing.open_share(seed, descriptor)
    cards, is_pesto = dealing.cards, descriptor.mode == "pesto"
    expected = (tuple(c.member for c in cards), oprf_key(cards), credential_key(cards) if is_pesto else None)
    if (descriptor.pidps, descriptor.oprf_key, descriptor.credential_key) != expected:
        raise InvalidInput("the descriptor's pIdPs and keys are not those of the cards")
    return seed.identity_key().sign(descriptor.statement())
