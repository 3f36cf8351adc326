"""What the page's "Try again" needs of a pIdP. No browser is involved."""

import secrets

import pytest

from olympus import InvalidInput
from olympus.client import operations
from olympus.model.operation import Allow, NewGrant
from tests.support.browser import PASSWORD
from tests.support.gateway import open_session


def test_grant_can_be_asked_for_again_but_not_moved_or_widened(vidp):
    client = vidp.client()
    client.create_user("alice", PASSWORD)
    session = open_session(client._connection, "alice", PASSWORD)

    def allow(key, client_id="shop", scopes=("openid",)):
        change = Allow(client_id=client_id, name="Shop", claims=(), grant=NewGrant(key=key, scopes=scopes))
        operations.perform(session, session.view().version, change)
        return vidp.slots("alice")[0].account.grants.keys()

    for key in [secrets.token_bytes(32) for _ in range(8)]:
        held = allow(key)
    assert allow(key) == held
    for other in ({"client_id": "wiki"}, {"scopes": ("openid", "email")}):
        with pytest.raises(InvalidInput, match="already has a grant"):
            allow(key, **other)
