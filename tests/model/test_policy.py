import itertools
import json
from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from olympus.errors import InvalidPolicy
from olympus.model.policy import Policy, Predicate, policy_from_dict, policy_to_dict
from tests.model.strategies import ODD_VALUES, SAMPLES, seeded, with_one_part_replaced

TEXT = (SAMPLES / "policy.json").read_text()


def typed(attr, kind="INTEGER"):
    return {"attr": attr, "type": kind}


def read(operation, value=None, extra=None, **keys):
    predicate = {"attributeName": "a", "operation": operation, "value": value, "extraValue": extra, **keys}
    return Policy.from_json(json.dumps({"predicates": [predicate]})).predicates[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_sample_loads_and_is_written_back_unchanged(encoding):
    policy = Policy.from_json(TEXT.encode(encoding))
    assert policy == Policy([Predicate.reveal("Name"), Predicate.in_range("Age", 18, 25)], "SignedMessage-9235621539")
    assert json.loads(policy.to_json()) == json.loads(TEXT)


@pytest.mark.parametrize("ending", ["_THAN", "THAN", "THANOREQUAL"])
@pytest.mark.parametrize("case", [str.upper, str.lower, str.title])
def test_every_spelling_of_a_bound(ending, case):
    assert read(case("GREATER" + ending), typed(18, case("integer"))) == Predicate.at_least("a", 18)
    assert read(case("LESS" + ending), typed(18)) == Predicate.at_most("a", 18)


@pytest.mark.parametrize("attr", ["1970-01-02", "1970-01-02T00:00:00", "1970-01-02T01:00+01:00", 86_400_000])
def test_every_spelling_of_a_date(attr):
    predicate = read("LESSTHAN", typed(attr, "DATE"))
    assert predicate == Predicate.at_most("a", date(1970, 1, 2)) == Predicate.at_most("a", "1970-01-02")


def test_age_becomes_a_fixed_bound():
    assert Predicate.age_at_least("a", 18, today=date(2024, 2, 29)) == Predicate.at_most("a", "2006-02-28T23:59:59.999")
    before = datetime.now(UTC).date()
    loaded = read("age_at_least", typed(18))
    assert loaded in [Predicate.age_at_least("a", 18, today=day) for day in (before, datetime.now(UTC).date())]


def test_policy_id_is_random_in_python_and_empty_in_json():
    assert Policy([]).policy_id != Policy([]).policy_id
    assert Policy.from_json('{"predicates": []}').policy_id == ""


def test_true_is_not_one():
    assert Predicate.equals("a", True) != Predicate.equals("a", 1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("NOT_EQ", typed(1)), "unknown operation 'NOT_EQ'"),
        (("REVEAL", typed(0)), "takes no value"),
        (("EQ",), "needs its value"),
        (("GREATER_THAN", typed(1), typed(2)), "takes no extraValue"),
        (("INRANGE", typed(1)), "needs its extraValue"),
        (("INRANGE", typed(2), typed(1)), "above the high end"),
        (("INRANGE", typed(1), typed(2, "DATE")), "same type"),
        (("LESSTHAN", typed("2024-01-02", "STRING")), "not a STRING"),
        (("LESSTHAN", typed(True, "BOOLEAN")), "not a BOOLEAN"),
        (("EQ", typed(True)), "whole number"),
        (("EQ", typed("18")), "without quotes"),
        (("EQ", typed(17.5)), "whole number"),
        (("EQ", typed(2**63)), "64 bits"),
        (("EQ", typed("false", "BOOLEAN")), "true or false"),
        (("EQ", typed("01/02/2024", "DATE")), "ambiguous"),
        (("EQ", 18), "object with attr and type"),
        (("AGE_AT_LEAST", typed(-1)), "years"),
        (("AGE_AT_LEAST", typed(18), typed(25)), "no extraValue"),
    ],
)
def test_bad_predicate_is_refused_by_number(arguments, cause):
    with pytest.raises(InvalidPolicy, match=f"predicate 1: .*{cause}"):
        read(*arguments)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not JSON"),
        ("[" * 99, "32 levels"),
        ("{}", "'predicates' is missing"),
        ('{"predicates": null}', "must be a list"),
        ('{"predicates": [], "predicates": []}', "twice"),
        ('{"predicates": [], "policyID": "x"}', "unknown key 'policyID'"),
        ('{"predicates": [], "pseudonym": "false"}', "true or false"),
        ('{"predicates": [{"attributeName": "a", "operation": "REVEAL", "not": true}]}', "unknown key 'not'"),
        (None, "text or bytes"),
    ],
)
def test_bad_document_is_refused(text, cause):
    with pytest.raises(InvalidPolicy, match=cause):
        Policy.from_json(text)


def test_limits_are_named():
    assert len(Policy([Predicate.reveal("a")] * 32, "é" * 256).predicates) == 32
    with pytest.raises(InvalidPolicy, match="limit of 32"):
        Policy(itertools.repeat(Predicate.reveal("a")))
    with pytest.raises(InvalidPolicy, match="limit of 512"):
        Policy([], "é" * 257)


def test_odd_part_is_an_invalid_policy_or_round_trips():
    sample = json.loads(TEXT)
    for operation, kind in (("EQ", "DATE"), ("EQ", "STRING"), ("AGE_AT_LEAST", "INTEGER")):
        value = typed("2024-01-02" if operation == "EQ" else 18, kind)
        sample["predicates"].append({"attributeName": "a", "operation": operation, "value": value})
    for value in ODD_VALUES:
        for document in with_one_part_replaced(sample, value):
            try:
                policy = policy_from_dict(document)
            except InvalidPolicy:
                continue
            assert Policy.from_json(policy.to_json()) == policy


@pytest.mark.parametrize("make", [Predicate.equals, Predicate.at_least, Predicate.age_at_least])
def test_odd_argument_is_an_invalid_policy_or_round_trips(make):
    for name, value in itertools.product(["a", *ODD_VALUES], ODD_VALUES):
        try:
            policy = Policy([make(name, value)])
        except InvalidPolicy:
            continue
        assert Policy.from_json(policy.to_json()) == policy


names = st.text(min_size=1, max_size=5)
numbers = st.integers(-(2**63), 2**63 - 1)
predicates = (
    st.builds(Predicate.reveal, names)
    | st.builds(Predicate.equals, names, st.text(max_size=5) | st.booleans() | numbers | st.dates())
    | st.builds(Predicate.at_most, names, numbers | st.datetimes())
    | st.lists(st.dates(), min_size=2, max_size=2).map(lambda ends: Predicate.in_range("a", *sorted(ends)))
)


@seeded
@given(st.builds(Policy, st.lists(predicates, max_size=4), st.text(max_size=5), pseudonym=st.booleans()))
def test_policy_round_trips(policy):
    assert Policy.from_json(policy.to_json()) == policy_from_dict(policy_to_dict(policy)) == policy
