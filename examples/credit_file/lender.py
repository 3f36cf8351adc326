"""The lender. It needs only `vidp.json`, and talks to neither the bank nor a pIdP."""

from olympus import InvalidToken, JwtVerifier, PabcVerifier, Policy, Predicate

AUDIENCE = "https://lender.example"


class Lender:
    def __init__(self, verifier: JwtVerifier | PabcVerifier) -> None:
        self._verifier = verifier
        self._open: dict[str, Policy] = {}

    def ask(self, low: int, high: int) -> Policy:
        """Each policy has a new random id."""
        policy = Policy([Predicate.in_range("income", low, high), Predicate.age_at_least("birthdate", 18)])
        self._open[policy.policy_id] = policy
        return policy

    def decide(self, policy_id: str, token: str) -> str:
        """A policy is answered once, so a token cannot be replayed."""
        policy = self._open.pop(policy_id, None)
        if policy is None:
            return "refused: there is no such open request"
        try:
            result = self._verifier.verify(token, policy, audience=AUDIENCE)
        except InvalidToken as error:
            return f"refused: {error}"
        return f"approved; attributes revealed: {result.attributes or 'none'}"
