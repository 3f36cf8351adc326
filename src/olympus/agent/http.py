"""The agent's routes, and their OpenAPI document."""

from collections.abc import Awaitable, Callable

from fastapi import FastAPI, Request, Response

from olympus.agent.calls import CALLS, Call
from olympus.agent.clients import Clients
from olympus.agent.messages import AgentProblem, Verified, Verify
from olympus.errors import OutcomeUnknown
from olympus.model.policy import policy_from_dict
from olympus.model.problem import MEDIA_TYPE
from olympus.model.record import Record
from olympus.service.http import Workers, new_app, read_body, respond
from olympus.service.openapi import Json, Schemas
from olympus.verifier.jwt import JwtVerifier

Endpoint = Callable[[Request], Awaitable[Response]]


def agent_app(clients: Clients, verifier: JwtVerifier, workers: Workers) -> FastAPI:
    """Unguarded: serve it only inside a `Guard`."""
    app = new_app("Olympus agent")
    schemas = Schemas(app)

    def add(name: str, summary: str, request: type[Record], result: type[Record], endpoint: Endpoint) -> None:
        described = schemas.operation(schemas.ref(request), schemas.ref(result))
        described["security"] = [{"bearer": []}]
        described["responses"]["default"]["content"][MEDIA_TYPE]["schema"] = schemas.ref(AgentProblem)
        path = f"/v1/{name.replace('_', '-')}"
        app.post(path, operation_id=name, summary=summary, openapi_extra=described)(endpoint)

    async def verify(request: Request) -> Response:
        return respond(await workers.run(_verify, verifier, Verify.parse(await read_body(request))))

    @app.exception_handler(OutcomeUnknown)
    async def undecided(_: Request, error: OutcomeUnknown) -> Response:
        return respond(AgentProblem.of_error(error).replace(recovery_key=error.recovery_key))

    for call in CALLS:
        add(call.name, call.summary, call.request, call.result, _endpoint(clients, call))
    add("verify", "Check a token offline", Verify, Verified, verify)
    _declare_bearer(app)
    return app


def _endpoint(clients: Clients, call: Call) -> Endpoint:
    async def answer(request: Request) -> Response:
        asked = call.request.parse(await read_body(request))
        return respond(await clients.run(asked.username, lambda client: call.work(client, asked)))

    return answer


def _verify(verifier: JwtVerifier, request: Verify) -> Verified:
    policy = None if request.policy is None else policy_from_dict(request.policy)
    valid = verifier.verify(request.token, policy, audience=request.audience)
    return Verified(attributes=valid.attributes, subject=valid.subject, expires_at=valid.expires_at)


def _declare_bearer(app: FastAPI) -> None:
    generate = app.openapi

    def document() -> Json:
        described = generate()
        described["components"]["securitySchemes"] = {"bearer": {"type": "http", "scheme": "bearer"}}
        return described

    app.openapi = document  # type: ignore[method-assign]
