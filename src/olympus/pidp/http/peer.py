"""The listener for peers, and the mutual TLS on both of its ends."""

import ssl
from collections.abc import Awaitable, Callable

from fastapi import FastAPI, Request, Response

from olympus.keys.tls import TlsIdentity
from olympus.model.descriptor import Descriptor
from olympus.model.peer_messages import PeerAnswer, PeerRequest
from olympus.pidp import dispatch
from olympus.pidp.context import Pidp
from olympus.service.http import Workers, new_app, read_body, respond
from olympus.service.openapi import Schemas
from olympus.transport import HttpTransport, trusting


def peer_app(current: Callable[[], Pidp]) -> FastAPI:
    app = new_app("Olympus pIdP, for its peers")
    # Threads of its own: those of the clients' listener may all be waiting for peers that are waiting for this one.
    schemas, workers = Schemas(app), Workers("olympus-peer", threads=4)
    described = schemas.operation(schemas.ref(PeerRequest), schemas.ref(PeerAnswer))

    def endpoint(route: dispatch.AnyRoute) -> Callable[[Request], Awaitable[Response]]:
        def work(body: bytes) -> Response:
            return respond(dispatch.answer_peer(current(), route, body))

        async def call(request: Request) -> Response:
            return await workers.run(work, await read_body(request))

        return call

    for route in dispatch.PEER:
        app.add_api_route(route.path, endpoint(route), methods=["POST"], summary=route.summary, openapi_extra=described)
    return app


def listener_context(descriptor: Descriptor, index: int, identity: TlsIdentity) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_3
    context.verify_mode = ssl.CERT_REQUIRED
    for peer in descriptor.indices:
        if peer != index:
            context.load_verify_locations(cadata=descriptor.member(peer).tls_root)
    identity.load_into(context)
    return context


def peer_transport(descriptor: Descriptor, index: int, identity: TlsIdentity) -> HttpTransport:
    peers = [descriptor.member(peer) for peer in descriptor.indices if peer != index]
    contexts = {peer.peer_url: trusting(peer.tls_root) for peer in peers}
    for context in contexts.values():
        identity.load_into(context)
    return HttpTransport(contexts, concurrency=10)
