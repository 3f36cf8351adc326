"""A pIdP, the gateway and the agent under a memory cap, and HTTP spoken to them byte by byte."""

import json
import resource
import socket
from contextlib import suppress
from dataclasses import dataclass
from http.client import parse_headers
from urllib.parse import urlsplit

import httpx2
import psutil

from tests.support.processes import HOST, Deployment, wait_for

NAMES = ("pidp", "gateway", "agent")
KIB, MIB = 1024, 1024 * 1024
# Address space on top of what a part has at its start. Most goes to the stacks of threads, and to the agent's Argon2.
HEADROOM = 512 * MIB


@dataclass(frozen=True)
class Part:
    url: str
    path: str
    """A route that reads a JSON body."""
    headers: dict
    process: psutil.Process

    def connect(self):
        return Line(urlsplit(self.url).port)

    def head(self, *lines, method="POST", path=None):
        own = [f"{name}: {value}" for name, value in {"host": urlsplit(self.url).netloc, **self.headers}.items()]
        return "\r\n".join([f"{method} {path or self.path} HTTP/1.1", *own, *lines, "", ""]).encode()

    @property
    def health(self):
        return self.head(method="GET", path="/healthz")

    def post(self, path=None, **options):
        return httpx2.post(self.url + (path or self.path), headers=self.headers, trust_env=False, timeout=60, **options)

    def is_healthy(self):
        with self.connect() as line:
            return line.send(self.health).answer().status == 200


@dataclass(frozen=True)
class Parts:
    deployment: Deployment
    pidp: Part
    gateway: Part
    agent: Part

    def __getitem__(self, name):
        return getattr(self, name)

    def errors(self):
        """What the processes have logged as errors."""
        events = (event for name in self.deployment.processes for event in self.deployment.events(name))
        return [event for event in events if event.get("level") == "error"]


@dataclass(frozen=True)
class Answer:
    status: int
    body: bytes

    @property
    def problem(self):
        document = json.loads(self.body)
        assert document["status"] == self.status
        return self.status, document["code"], document["detail"]


class Line:
    def __init__(self, port):
        self.socket = socket.create_connection((HOST, port), timeout=60)
        self._file = self.socket.makefile("rb")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._file.close()
        self.socket.close()

    def send(self, data):
        """The server may hang up before it has taken all."""
        with suppress(ConnectionError):
            self.socket.sendall(data)
        return self

    def flood(self, piece):
        """More than the server has room for, unless it hangs up."""
        with suppress(ConnectionError):
            for _ in range(2 * HEADROOM // len(piece)):
                self.socket.sendall(piece)
        return self

    def answer(self):
        """None once the server has closed the connection."""
        with suppress(ConnectionResetError):
            if first := self._file.readline():
                return Answer(int(first.split()[1]), self._file.read(int(parse_headers(self._file)["content-length"])))
        return None

    def statuses(self):
        """Of all the answers until the server closes the connection."""
        return [answer.status for answer in iter(self.answer, None)]


def chunk(data):
    return b"%x\r\n%s\r\n" % (len(data), data)


def start_capped(deployment):
    one_arena = {"MALLOC_ARENA_MAX": "1"}  # glibc would reserve 64 MiB for each thread.
    deployment.spawn("agent", "agent", "--port", 0, "--json", env=one_arena)
    deployment.start(env=one_arena)
    wait_for(lambda: "\n" in deployment.log("agent"), "the agent")
    agent, issuer = json.loads(deployment.log("agent").splitlines()[0]), deployment.descriptor.issuer
    processes = {name: psutil.Process(process.pid) for name, process in deployment.processes.items()}
    for process in processes.values():
        cap = process.memory_info().vms + HEADROOM
        resource.prlimit(process.pid, resource.RLIMIT_AS, (cap, cap))
    return Parts(
        deployment,
        Part(deployment.url(1), "/v1/start", {}, processes["pidp-1"]),
        Part(issuer, "/v1/finish", {"origin": issuer}, processes["gateway"]),
        Part(agent["url"], "/v1/verify", {"authorization": f"Bearer {agent['token']}"}, processes["agent"]),
    )
