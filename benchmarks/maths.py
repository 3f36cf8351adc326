"""The bare maths of a sign-in at one pIdP."""

import secrets

from benchmarks.timing import Cost, cost
from olympus.crypto import oprf
from olympus.crypto.modexp import gmp_power
from olympus.crypto.shared_rsa import ShareSigner
from olympus.crypto.zero_share import PairwiseSeeds
from tests.support.simulator import Vidp


def measure() -> dict[str, Cost]:
    vidp = Vidp()
    crypto, keys = vidp.pidps[1].crypto, vidp.epoch_keys(1)
    blinded = oprf.blind(b"password", secrets.token_bytes).x
    share, modulus = int.from_bytes(keys.rsa_share, signed=True), int.from_bytes(keys.rsa_modulus)
    with_gmp = ShareSigner(share, modulus, PairwiseSeeds(1, keys.peer_seeds), gmp_power)
    return {
        "OPRF evaluation": cost(lambda: crypto.evaluate_oprf(b"tag", blinded)),
        "RSA share": cost(lambda: crypto.sign_share(b"token")),
        "RSA share, GMP back end": cost(lambda: with_gmp(b"token")),
    }
