"""What pIdPs send each other. Besides mutual TLS, a tag under the pair's epoch seed covers each message."""

from pydantic import Field

from olympus.crypto.framing import frame
from olympus.model import messages as m
from olympus.model.operation import TypeName
from olympus.model.record import Bytes, Bytes16, Bytes32, Count, Record, Time, Versioned
from olympus.model.routes import Route


class PeerRequest(Versioned):
    sender: Count
    time: Time
    nonce: Bytes16
    body: str
    tag: Bytes32


class PeerAnswer(Versioned):
    body: str
    tag: Bytes32


def request_statement(sender: int, recipient: int, path: str, body: str, time: int, nonce: bytes) -> bytes:
    return frame("peer-request", sender, recipient, path, body, time, nonce)


def answer_statement(request_tag: bytes, body: str) -> bytes:
    return frame("peer-answer", request_tag, body)


class MfaPartRequest(Record):
    account_id: Bytes32
    type: TypeName
    nonce: Bytes16


class MfaPart(m.Result):
    part: Bytes = Field(max_length=1024)


RESOLVE = Route("/peer/v1/resolve", m.CommitRequest, m.Known, "Give the ballots for an operation, or refuse it")
MFA_PART = Route("/peer/v1/mfa-part", MfaPartRequest, MfaPart, "Give this pIdP's part of a new MFA secret")
