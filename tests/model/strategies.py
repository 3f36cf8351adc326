"""Seeded inputs that the model's property tests share."""

from pathlib import Path

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

SAMPLES = Path(__file__).parents[1] / "data" / "samples"

seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))

any_text = st.text(st.characters(exclude_categories=()), max_size=12)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=3),
    max_leaves=8,
)
ODD_VALUES = [
    *(None, True, False, 0, -1, 1.5, float("nan"), float("inf"), 2**63, -(10**5000)),
    *("", " ", "\ud800", "\x1b[2J", "9" * 5000, "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59"),
    *(b"x", [], [[]], [None], {}, {1: 2}, {"attr": [], "type": []}, object()),
]


def with_one_part_replaced(document, value):
    """Every copy of a JSON document in which one node is `value`."""
    yield value
    if isinstance(document, dict):
        for key, child in document.items():
            yield from ({**document, key: changed} for changed in with_one_part_replaced(child, value))
    elif isinstance(document, list):
        for i, child in enumerate(document):
            yield from ([*document[:i], each, *document[i + 1 :]] for each in with_one_part_replaced(child, value))
