import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from olympus import InvalidInput
from olympus.crypto.curve import G1, G2, GT, ORDER, g1, g2, pair
from olympus.crypto.framing import digest, frame, prf

scalars = st.integers(1, ORDER - 1)


def test_pairing_of_the_generators_has_the_wire_form_of_noble():
    # The two ends of Fp12.toBytes(pairing(G1.BASE, G2.BASE)) in @noble/curves.
    wire = bytes(pair(g1, g2)).hex()
    assert wire.startswith("1250ebd871fc0a92a7b2d83168d0d727272d441befa15c50")
    assert wire.endswith("deff686bfd6df543d48eaa24afe47e1efde449383b676631")


@settings(max_examples=10)
@given(scalars, scalars)
def test_pairing_is_bilinear_through_the_wire_form(a, b):
    assert bytes(GT.product([bytes(pair(a * g1, g2))]) ** b) == bytes(pair(g1, (a * b) * g2))


@pytest.mark.parametrize(
    "data",
    [
        pytest.param(bytes(G1.identity()), id="identity"),
        pytest.param(b"\x80" + bytes(47), id="order 3"),
        pytest.param(b"\x80" + bytes(46) + b"\4", id="on the curve, outside the subgroup"),
        pytest.param(b"\x80" + bytes(46) + b"\1", id="off the curve"),
        pytest.param(b"\x9f" + b"\xff" * 47, id="x above p"),
        pytest.param(bytes(g1)[:-1], id="short"),
        pytest.param(bytes(g1) + b"\0", id="long"),
        pytest.param(b"", id="empty"),
    ],
)
def test_g1_refuses(data):
    with pytest.raises(InvalidInput):
        G1.from_bytes(data)


def test_g2_refuses_the_identity():
    with pytest.raises(InvalidInput):
        G2.from_bytes(bytes(G2.identity()))


@pytest.mark.parametrize("constant", [0, 1, 2, 2**384 - 1], ids=["zero", "one", "outside the subgroup", "above p"])
def test_gt_refuses(constant):
    with pytest.raises(InvalidInput):
        GT.product([constant.to_bytes(48).ljust(GT.SIZE, b"\0")])


def test_frame_prefixes_every_field_with_its_length():
    assert frame("x", "é", 1) == b"\0\0\0\x0colympus/v1/x" + b"\0\0\0\2\xc3\xa9" + b"\0\0\0\x08" + bytes(7) + b"\1"


def test_moving_a_byte_between_fields_changes_the_result():
    assert digest("x", b"ab", b"c") != digest("x", b"a", b"bc")
    assert prf(bytes(32), "xa", b"b") != prf(bytes(32), "x", b"ab")
