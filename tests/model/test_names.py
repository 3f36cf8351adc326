import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from olympus.errors import InvalidInput, LimitExceeded
from olympus.model.names import encode_password, normalize_username
from tests.model.strategies import any_text, seeded


@pytest.mark.parametrize(
    ("typed", "username"),
    [
        ("Bob", "bob"),
        ("\ufeff\u00a0 Bob\u2028\r\n", "bob"),
        ("Ｂｏｂ", "bob"),
        ("Rene\u0301", "ren\u00e9"),
        ("Straße", "straße"),
        ("Bob+x@Example.org", "bob+x@example.org"),
        ("Ａ" * 256, "a" * 256),
    ],
)
def test_spellings_of_one_username(typed, username):
    assert normalize_username(typed) == username


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (" \t", "empty"),
        ("bob smith", "space"),
        ("b\u200bob", "position 2"),
        ("bob\x00", "position 4"),
        ("bob\x85", "position 4"),
        ("bob\u05d0", "right-to-left"),
        ("bob\ud800", "Unicode"),
        (b"bob", "must be text"),
    ],
    ids=ascii,
)
def test_bad_username_is_refused_without_echo(typed, cause):
    with pytest.raises(InvalidInput, match=cause) as refusal:
        normalize_username(typed)
    assert "bob" not in str(refusal.value)


@pytest.mark.parametrize(
    ("typed", "password"),
    [
        ("e\u0301", "\u00e9"),
        ("\u00a0a\u3000B ", " a B "),
        ("\x00\tＡ\U0001f511\n", "\x00\tＡ\U0001f511\n"),
        ("e\u0301" * 512, "\u00e9" * 512),
    ],
    ids=["composed", "spaces", "kept", "longest"],
)
def test_spellings_of_one_password(typed, password):
    assert encode_password(typed) == password.encode()


@pytest.mark.parametrize("typed", ["", "\ud800", None], ids=ascii)
def test_bad_password_is_refused(typed):
    with pytest.raises(InvalidInput, match="the password"):
        encode_password(typed)


@pytest.mark.parametrize(
    ("function", "unit", "count", "limit"),
    [
        (normalize_username, "a", 257, 256),
        (normalize_username, "\u0130", 128, 256),  # Grows from 2 to 3 bytes in lower case.
        (normalize_username, "\u0301\u0316", 10**6, 256),
        (encode_password, "a", 1025, 1024),
        (encode_password, "\u0958", 341, 1024),  # Grows from 3 to 6 bytes in NFC.
        (encode_password, "\u0301\u0316", 10**6, 1024),
    ],
)
def test_limit_is_named(function, unit, count, limit):
    with pytest.raises(LimitExceeded, match=f"{limit} bytes"):
        function(unit * count)


@seeded
@given(any_text | st.text(st.characters(categories=["L", "Mn", "Nd"], max_codepoint=0x2000), max_size=4))
def test_username_is_refused_or_stable(typed):
    try:
        username = normalize_username(typed)
    except InvalidInput:
        return
    assert normalize_username(username) == username


@seeded
@given(st.text(min_size=1, max_size=20))
def test_any_text_is_a_password_in_either_normal_form(typed):
    assert encode_password(unicodedata.normalize("NFD", typed)) == encode_password(typed)
