import pytest

from olympus import AuthenticationFailed, NoCredential, SelfAssertedProof
from olympus.agent.credentials import MAX_WRONG_PASSWORDS, Credentials, FetchingClient
from olympus.agent.messages import Present, SignIn

POLICY = {"predicates": [{"attributeName": "name", "operation": "REVEAL"}], "policyId": "request-1", "pseudonym": True}
REQUEST = {"policy": POLICY, "audience": "shop"}


def test_fetched_credential_gives_presentations_that_verify(agent, user):
    assert agent.refusal("present", **user, **REQUEST)["code"] == "no_credential"
    expires_at = agent("fetch-credential", **user)["expires_at"]
    token = agent("present", **user, **REQUEST)["token"]
    valid = agent("verify", token=token, **REQUEST)
    assert (valid["attributes"], valid["expires_at"], len(valid["subject"])) == ({"name": "Zoë"}, expires_at, 64)
    assert agent.refusal("verify", token=token, audience="bank")["code"] == "invalid_token"
    assert agent.refusal("present", **user | {"password": "no"}, **REQUEST)["code"] == "authentication_failed"


def test_change_or_cleared_session_drops_the_credential_and_a_refusal_does_not(agent, user):
    agent("fetch-credential", **user)
    agent.refusal("delete-account", **user | {"password": "no"})
    assert agent("present", **user, **REQUEST)["token"]
    for call, body in [
        ("clear-session", {"username": user["username"]}),
        ("delete-attributes", user | {"names": ["name"]}),
    ]:
        agent("fetch-credential", **user)
        agent(call, **body)
        assert agent.refusal("present", **user, **REQUEST)["code"] == "no_credential"


@pytest.fixture
def credentials(vidp):
    held = Credentials(vidp.descriptor, vidp.clock, limit=1)
    for name in ("ann", "bob"):
        client = vidp.client(FetchingClient)
        client.create_user(name, "pw", proof=SelfAssertedProof({"name": name}))
        held.fetch(client, SignIn(username=name, password="pw"))
        client.clear_session()
    return held


def present(credentials, name="bob", password="pw"):
    return credentials.present(Present(username=name, password=password, **REQUEST))


def test_credential_outlives_its_session_but_not_its_expiry_or_the_limit(credentials, vidp):
    vidp.sent.clear()
    assert present(credentials).token
    assert vidp.sent == []
    with pytest.raises(NoCredential):
        present(credentials, "ann")
    vidp.clock.sleep(2 * 86400)
    with pytest.raises(NoCredential):
        present(credentials)


def test_guessing_at_the_password_costs_the_credential(credentials):
    for _ in range(MAX_WRONG_PASSWORDS):
        with pytest.raises(AuthenticationFailed):
            present(credentials, password="guess")
    with pytest.raises(NoCredential):
        present(credentials)
