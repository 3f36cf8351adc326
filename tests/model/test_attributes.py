from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from olympus.errors import InvalidInput
from olympus.model.attributes import SELF_ASSERTED, Definition
from olympus.model.dates import EARLIEST, LATEST
from tests.model.strategies import ODD_VALUES, seeded

GRANULARITIES = ["MILLIS", "SECONDS", "MINUTES", "HOURS", "HALF_DAYS", "DAYS"]


def define(kind, **keys):
    return Definition.of({"id": "thing", "type": kind, **keys})


TEXT = define("string", minLength=2, maxLength=4)
NUMBER = define("INTEGER", minimumValue=-20, maximumValue=300)
FLAG = define("Boolean")
BIRTH = define("date", minDate="1950-01-01T12:00", maxDate="2021-09-01T12:00", granularity="days")


@pytest.mark.parametrize(
    ("definition", "value", "as_json", "as_python"),
    [
        (TEXT, "éééé", "éééé", "éééé"),
        (NUMBER, -20, -20, -20),
        (NUMBER, 300, 300, 300),
        (FLAG, False, False, False),
        (BIRTH, date(1950, 1, 1), "1950-01-01", date(1950, 1, 1)),
        (BIRTH, "2021-09-01T23:59:59", "2021-09-01", date(2021, 9, 1)),
        (BIRTH, "1990-05-17T00:00+02:00", "1990-05-16", date(1990, 5, 16)),
        (define("Date"), 1000, "1970-01-01T00:00:01Z", datetime(1970, 1, 1, 0, 0, 1, tzinfo=UTC)),
    ],
)
def test_value_is_accepted(definition, value, as_json, as_python):
    stored = definition.accept(value)
    assert (definition.to_json(stored), definition.to_python(stored)) == (as_json, as_python)


@pytest.mark.parametrize(
    ("definition", "value", "cause"),
    [
        (TEXT, "Z", "2 to 4 characters"),
        (TEXT, "secret", "2 to 4 characters"),
        (TEXT, "a\ud800", "Unicode"),
        (TEXT, 123, "text"),
        (NUMBER, 301, "-20 to 300"),
        (NUMBER, -21, "-20 to 300"),
        (NUMBER, True, "whole number"),
        (NUMBER, "18", "whole number"),
        (define("Integer"), 2**63 + 1, "must be from"),
        (FLAG, 1, "true or false"),
        (BIRTH, "1949-12-31", "1950-01-01 to 2021-09-01"),
        (BIRTH, "2021-09-02", "1950-01-01 to 2021-09-01"),
        (BIRTH, "05/06/1990", "ambiguous"),
    ],
    ids=lambda value: ascii(value),
)
def test_refusal_names_attribute_and_cause_but_not_the_value(definition, value, cause):
    with pytest.raises(InvalidInput, match=f"'thing'.*{cause}") as refusal:
        definition.accept(value)
    assert str(value) not in str(refusal.value)


@pytest.mark.parametrize("definition", [TEXT, NUMBER, FLAG, BIRTH])
def test_odd_value_is_refused_or_round_trips(definition):
    for value in ODD_VALUES:
        try:
            stored = definition.accept(value)
        except InvalidInput:
            continue
        assert definition.accept(definition.to_json(stored)) == stored


def test_dates_before_1970_are_cut_towards_the_past():
    definitions = [define("Date", granularity=granularity) for granularity in GRANULARITIES]
    assert [each.to_json(each.accept(-1)).removeprefix("1969-12-31") for each in definitions] == [
        *("T23:59:59.999Z", "T23:59:59Z", "T23:59:00Z", "T23:00:00Z", "T12:00:00Z", "")
    ]


@seeded
@given(st.sampled_from(GRANULARITIES), st.lists(st.integers(EARLIEST, LATEST), min_size=3, max_size=3).map(sorted))
def test_stored_date_lies_on_the_grid_and_round_trips(granularity, moments):
    low, moment, high = moments
    definition = define("Date", minDate=low, maxDate=high, granularity=granularity)
    stored = definition.accept(moment)
    assert stored in range(definition.minimum, definition.maximum + 1, definition.step)
    assert 0 <= moment - stored < definition.step
    assert definition.accept(definition.to_json(stored)) == definition.accept(definition.to_python(stored)) == stored
    assert Definition.parse(definition.dump()) == Definition.parse(definition.canonical()) == definition


def test_canonical_form_is_pinned():
    assert BIRTH.canonical() == (
        b'{"granularity":"DAYS","id":"thing","maxDate":"2021-09-01T12:00:00Z","minDate":"1950-01-01T12:00:00Z",'
        b'"shortName":"thing","type":"Date"}'
    )


@pytest.mark.parametrize(
    ("kind", "keys", "cause"),
    [
        ("Float", {}, "type"),
        ("String", {"maxLenght": 3}, "unknown key 'maxLenght'"),
        ("String", {"maxLength": 3, "max_length": 4}, "unknown key 'max_length'"),
        ("String", {"minLength": 4, "maxLength": 3}, "minLength above its maxLength"),
        ("String", {"maximumValue": 3}, "maximumValue is for Integer"),
        ("String", {"sources": []}, "empty sources"),
        ("String", {"sources": "jwt"}, "sources"),
        ("String", {"id": "SUB"}, "reserved"),
        ("String", {"id": "predicates"}, "reserved"),
        ("String", {"id": "name "}, "space"),
        ("String", {"id": "na\u200bme"}, "invisible"),
        ("Integer", {"maximumValue": 2**63}, "maximumValue"),
        ("Integer", {"maximumValue": True}, "maximumValue"),
        ("Date", {"granularity": "WEEKS"}, "granularity"),
        ("Date", {"minDate": "01/02/2024"}, "minDate.*ambiguous"),
    ],
)
def test_bad_definition_is_refused(kind, keys, cause):
    with pytest.raises(InvalidInput, match=cause):
        define(kind, **keys)


@pytest.mark.parametrize(
    ("sources", "allowed"),
    [(None, ["jwt", "x509"]), (["*"], ["jwt", "x509"]), (["jwt"], ["jwt"]), ([SELF_ASSERTED], [SELF_ASSERTED])],
)
def test_self_assertion_must_be_listed(sources, allowed):
    definition = define("String", sources=sources)
    assert [source for source in ("jwt", "x509", SELF_ASSERTED) if definition.allows(source)] == allowed


@pytest.mark.parametrize("keys", [{}, {"shortName": None}, {"shortName": ""}])
def test_short_name_defaults_to_the_id(keys):
    assert define("Boolean", **keys).short_name == "thing"
