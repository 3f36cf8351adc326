"""The provider's metadata."""

from typing import Any

from olympus.model import scopes
from olympus.model.descriptor import Descriptor

AUTHORIZE = "/authorize"
TOKEN = "/token"  # noqa: S105
USERINFO = "/userinfo"
REVOKE = "/revoke"
INTROSPECT = "/introspect"
LOGOUT = "/logout"
JWKS = "/.well-known/jwks.json"
PROMPTS = ("none", "login", "consent", "select_account", "create")

_WITH_SECRET = ["client_secret_basic", "client_secret_post"]


def metadata(descriptor: Descriptor) -> dict[str, Any]:
    issuer, offered = descriptor.issuer, scopes.supported(descriptor.attributes)
    return {
        "issuer": issuer,
        "authorization_endpoint": issuer + AUTHORIZE,
        "token_endpoint": issuer + TOKEN,
        "userinfo_endpoint": issuer + USERINFO,
        "revocation_endpoint": issuer + REVOKE,
        "introspection_endpoint": issuer + INTROSPECT,
        "end_session_endpoint": issuer + LOGOUT,
        "jwks_uri": issuer + JWKS,
        "scopes_supported": offered,
        "claims_supported": ["sub", "iss", "auth_time", "amr", *scopes.claims(descriptor.attributes, offered)],
        "response_types_supported": ["code"],
        "response_modes_supported": ["query", "form_post"],
        "grant_types_supported": ["authorization_code", "refresh_token"],
        "subject_types_supported": ["pairwise"],
        "id_token_signing_alg_values_supported": ["RS256"],
        "code_challenge_methods_supported": ["S256"],
        "token_endpoint_auth_methods_supported": [*_WITH_SECRET, "none"],
        "revocation_endpoint_auth_methods_supported": [*_WITH_SECRET, "none"],
        "introspection_endpoint_auth_methods_supported": _WITH_SECRET,
        "prompt_values_supported": PROMPTS,
        "authorization_response_iss_parameter_supported": True,
        "claims_parameter_supported": False,
        "request_parameter_supported": False,
        "request_uri_parameter_supported": False,
    }
