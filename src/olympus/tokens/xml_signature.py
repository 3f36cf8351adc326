"""An enveloped XML signature with RSA-SHA256, whose padding is that of RS256, so the same shares make it.

What is signed is SignedInfo. It begins with '<' and a JWT with 'e', so neither can pass for the other.
"""

import base64
import hashlib

from lxml import etree
from lxml.builder import ElementMaker

Element = etree._Element

DSIG = "http://www.w3.org/2000/09/xmldsig#"
RSA_SHA256 = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"
_EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#"
_SHA256 = "http://www.w3.org/2001/04/xmlenc#sha256"

_ds = ElementMaker(namespace=DSIG, nsmap={"ds": DSIG})


def canonical(element: Element) -> str:
    return etree.tostring(element, method="c14n", exclusive=True).decode()


def signing_input(element: Element) -> str:
    return canonical(_signed_info(element))


def envelop(element: Element, signature: bytes, certificate: str) -> None:
    """Put the signature where SAML's schema wants it: directly after the Issuer."""
    value = _ds.SignatureValue(base64.b64encode(signature).decode())
    element.insert(1, _ds.Signature(_signed_info(element), value, key_info(certificate)))


def key_info(certificate: str) -> Element:
    body = "".join(line for line in certificate.splitlines() if not line.startswith("-----"))
    return _ds.KeyInfo(_ds.X509Data(_ds.X509Certificate(body)))


def _signed_info(element: Element) -> Element:
    digest = hashlib.sha256(canonical(element).encode()).digest()
    return _ds.SignedInfo(
        _ds.CanonicalizationMethod(Algorithm=_EXCLUSIVE),
        _ds.SignatureMethod(Algorithm=RSA_SHA256),
        _ds.Reference(
            _ds.Transforms(_ds.Transform(Algorithm=f"{DSIG}enveloped-signature"), _ds.Transform(Algorithm=_EXCLUSIVE)),
            _ds.DigestMethod(Algorithm=_SHA256),
            _ds.DigestValue(base64.b64encode(digest).decode()),
            URI=f"#{element.get('ID')}",
        ),
    )
