"""Limits on a request's head, which uvicorn leaves open: its size, and the time that a sender may take over it."""

import asyncio
from http import HTTPStatus

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from olympus.errors import LimitExceeded
from olympus.model.problem import MEDIA_TYPE, Problem

MAX_HEAD_BYTES = 128 * 1024
HEAD_SECONDS = 10
_SLICE = 16 * 1024


class BoundedHeads(HttpToolsProtocol):
    _timer: asyncio.TimerHandle | None = None
    _unparsed = 0
    """The bytes since the parser last gave something to the application. Trailers count too."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._start_timer()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_timer()
        super().connection_lost(exc)

    def shutdown(self) -> None:
        """An idle client does not answer TLS's goodbye, and would hold up the stop."""
        super().shutdown()
        if self.transport.is_closing() and not self.transport.get_write_buffer_size():
            self.transport.abort()

    def data_received(self, data: bytes) -> None:
        if self.cycle is None or self.cycle.response_complete:
            self._start_timer()  # Also for the rest of a body that was refused, and that would never end.
        for start in range(0, len(data), _SLICE):
            if self.transport.is_closing():
                return
            piece = data[start : start + _SLICE]
            self._unparsed += len(piece)
            super().data_received(piece)
            if self._unparsed > MAX_HEAD_BYTES:
                self._refuse(431, f"the request's head is larger than the limit of {MAX_HEAD_BYTES // 1024} KiB")

    def on_headers_complete(self) -> None:
        self._stop_timer()
        self._unparsed = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._unparsed = 0
        super().on_body(body)

    def _start_timer(self) -> None:
        if self._timer is None:
            late = f"the request's head took longer than the limit of {HEAD_SECONDS} s"
            self._timer = self.loop.call_later(HEAD_SECONDS, self._refuse, 408, late)

    def _stop_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None

    def _refuse(self, status: int, detail: str) -> None:
        """A connection that has sent nothing is closed without a word: a browser opens some just in case."""
        if not self.transport.is_closing() and self._unparsed:
            body = Problem.of_status(status, LimitExceeded.code, detail).dump()
            head = f"HTTP/1.1 {status} {HTTPStatus(status).phrase}\r\ncontent-type: {MEDIA_TYPE}\r\n"
            self.transport.write(f"{head}content-length: {len(body)}\r\nconnection: close\r\n\r\n".encode() + body)
        self.transport.close()
