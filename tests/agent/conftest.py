import json
from contextlib import contextmanager

import httpx2
import pytest

from tests.support.processes import wait_for


class Agent:
    def __init__(self, http, token):
        self.http, self.token = http, token

    def post(self, name, **body):
        return self.http.post(f"/v1/{name}", json=body, headers={"authorization": f"Bearer {self.token}"})

    def __call__(self, name, **body):
        response = self.post(name, **body)
        assert response.status_code == 200, response.text
        return response.json()

    def refusal(self, name, **body):
        response = self.post(name, **body)
        assert response.headers["content-type"] == "application/problem+json"
        assert response.json()["status"] == response.status_code
        return response.json()


@contextmanager
def running(deployment):
    process = deployment.spawn("agent", "agent", "--port", 0, "--json", forked=True)
    try:
        wait_for(lambda: "\n" in deployment.log("agent"), "the agent")
        printed = json.loads(deployment.log("agent").splitlines()[0])
        with httpx2.Client(base_url=printed["url"], trust_env=False, timeout=60) as http:
            yield Agent(http, printed["token"])
    finally:
        deployment.stop("agent")
    assert process.poll() == 0
    assert len(deployment.log("agent").splitlines()) == 1


@pytest.fixture(scope="session")
def agent(deployment):
    with running(deployment) as started:
        yield started


@pytest.fixture
def agent_of():
    return running


@pytest.fixture
def user(agent, username):
    agent("create-user", username=username, password="pw", attributes={"name": "Zoë"})
    return {"username": username, "password": "pw"}
