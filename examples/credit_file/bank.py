"""The bank. It signs a customer's credit file as a JWT."""

import time

from joserfc import jwt
from joserfc.jwk import ECKey

CUSTOMER = {"name": "Bob Example", "birthdate": "1990-05-17", "credit_file": {"yearly_income": 48_250, "debt": 3_100}}


class Bank:
    def __init__(self) -> None:
        self._key = ECKey.generate_key()
        self.public_key = self._key.as_pem(private=False)

    def credit_file(self, nonce: str) -> str:
        """A real bank would sign its customer in first. The nonce ties the file to one Olympus account."""
        now = int(time.time())
        claims = {"iss": "https://bank.example", "aud": "olympus", "iat": now, "exp": now + 300, "nonce": nonce}
        return jwt.encode({"alg": "ES256"}, claims | CUSTOMER, self._key)
