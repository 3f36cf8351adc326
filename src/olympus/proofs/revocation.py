"""Certificate revocation lists (RFC 5280, section 5). A certificate that no current list covers is refused."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import TypeVar, cast

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.types import CertificateIssuerPublicKeyTypes

from olympus.errors import InvalidInput, InvalidProof
from olympus.proofs import pem

E = TypeVar("E", bound=x509.ExtensionType)
Crl = x509.CertificateRevocationList

MAX_FILE_BYTES = 128 * 1024 * 1024
_CLOCK_SKEW = timedelta(minutes=5)


def extension(holder: x509.Certificate | Crl, kind: type[E]) -> E | None:
    return next((each.value for each in holder.extensions if isinstance(each.value, kind)), None)


def parse(data: bytes) -> list[Crl]:
    """Only lists whose silence about a certificate means that it is not revoked."""
    lists = pem.revocation_lists(data)
    for crl in lists:
        try:
            scope = extension(crl, x509.IssuingDistributionPoint)
        except pem.MALFORMED:
            raise InvalidInput("a revocation list has a damaged extension") from None
        if extension(crl, x509.DeltaCRLIndicator):
            raise InvalidInput("this is a delta list; give the issuer's full revocation list")
        if scope and (scope.indirect_crl or scope.only_some_reasons or scope.only_contains_attribute_certs):
            raise InvalidInput("this list is indirect or partial; give the issuer's full revocation list")
        if any(each.critical and each.value != scope for each in crl.extensions):
            raise InvalidInput("a revocation list has an unknown critical extension")
        if crl.next_update_utc is None:
            raise InvalidInput("a revocation list does not say when its next update is due")
    return lists


def check(path: Sequence[x509.Certificate], lists: Sequence[Crl], now: datetime) -> None:
    """`path` is validated, and runs from the user's certificate to a root."""
    for depth, (certificate, issuer) in enumerate(pairwise(path)):
        what = "an intermediate certificate" if depth else "the certificate"
        covering = [crl for crl in lists if _covers(crl, certificate, depth > 0) and _is_signed_by(crl, issuer)]
        if not covering:
            raise InvalidProof(f"a pIdP has no revocation list signed by the issuer of {what}; tell its operator")
        if any(crl.get_revoked_certificate_by_serial_number(certificate.serial_number) is not None for crl in covering):
            raise InvalidProof(f"{what} is revoked")
        if not any(crl.last_update_utc - _CLOCK_SKEW <= now < (crl.next_update_utc or now) for crl in covering):
            raise InvalidProof(f"a pIdP's revocation list for {what} is out of date; tell its operator")


def _covers(crl: Crl, certificate: x509.Certificate, is_authority: bool) -> bool:
    if crl.issuer != certificate.issuer:
        return False
    scope = extension(crl, x509.IssuingDistributionPoint)
    if scope is None:
        return True
    if scope.relative_name or (scope.only_contains_user_certs if is_authority else scope.only_contains_ca_certs):
        return False
    points = extension(certificate, x509.CRLDistributionPoints) or ()
    return not scope.full_name or any(name in scope.full_name for point in points for name in point.full_name or ())


def _is_signed_by(crl: Crl, issuer: x509.Certificate) -> bool:
    usage = extension(issuer, x509.KeyUsage)
    key = cast(CertificateIssuerPublicKeyTypes, issuer.public_key())
    return (usage is None or usage.crl_sign) and crl.is_signature_valid(key)
