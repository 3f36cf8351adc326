"""The listener for peers."""

from collections.abc import Awaitable, Callable

from fastapi import FastAPI, Request, Response

from olympus.model.peer_messages import PeerAnswer, PeerRequest
from olympus.pidp import dispatch
from olympus.pidp.replica import Replica
from olympus.service.http import Workers, new_app, read_body, respond
from olympus.service.openapi import Schemas


def peer_app(replica: Replica) -> FastAPI:
    app = new_app("Olympus pIdP, for its peers")
    # Threads of its own: those of the clients' listener may all be waiting for peers that are waiting for this one.
    schemas, workers = Schemas(app), Workers("olympus-peer", threads=4)
    described = schemas.operation(schemas.ref(PeerRequest), schemas.ref(PeerAnswer))

    def endpoint(route: dispatch.AnyRoute) -> Callable[[Request], Awaitable[Response]]:
        def work(body: bytes) -> Response:
            return respond(dispatch.answer_peer(replica.for_peer, route, body))

        async def call(request: Request) -> Response:
            return await workers.run(work, await read_body(request))

        return call

    for route in dispatch.PEER:
        app.add_api_route(route.path, endpoint(route), methods=["POST"], summary=route.summary, openapi_extra=described)
    return app
