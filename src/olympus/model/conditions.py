"""The one evaluator, for JWTs and credentials. A condition is a predicate that was checked against its definition."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from olympus.errors import InvalidInput, InvalidPolicy, PolicyNotSatisfied
from olympus.model import dates
from olympus.model.attributes import SELF_ASSERTED, Definition, Stored, Value
from olympus.model.policy import (
    AT_LEAST,
    AT_MOST,
    EQUALS,
    IN_RANGE,
    REVEAL,
    Policy,
    Predicate,
    predicate_to_dict,
    type_name,
)
from olympus.model.schema import NamedClaim, Schema

_STORED_TYPES = {"String": str, "Integer": int, "Boolean": bool, "Date": int}


@dataclass(frozen=True, slots=True)
class Condition:
    """Values and bounds are in stored units and are never cut. A range includes its ends; None is an open end."""

    definition: Definition
    kind: Literal["reveal", "equals", "range"]
    value: Stored | None = None
    low: int | None = None
    high: int | None = None

    def holds(self, stored: Stored | None) -> bool:
        # The exact type, so that neither a missing value passes, nor True for 1.
        if type(stored) is not _STORED_TYPES[self.definition.type]:
            return False
        if self.kind == "reveal":
            return True
        if self.kind == "equals":
            return stored == self.value
        return (
            isinstance(stored, int)
            and (self.low is None or self.low <= stored)
            and (self.high is None or stored <= self.high)
        )


def conditions(policy: Policy, schema: Schema) -> tuple[Condition, ...]:
    """One condition for each predicate, in the policy's order."""
    return tuple(_condition(predicate, schema) for predicate in policy.predicates)


def require(conditions: Iterable[Condition], values: Mapping[str, Stored]) -> None:
    for condition in conditions:
        name = condition.definition.id
        if name not in values:
            raise PolicyNotSatisfied(f"the policy needs the attribute '{name}', which the account does not have")
        if not condition.holds(values[name]):
            raise PolicyNotSatisfied(f"the attribute '{name}' does not meet the policy")


def condition_to_dict(condition: Condition) -> dict[str, Any]:
    """The condition as a predicate in JSON form, under the definition's own spelling of the name."""
    if condition.kind != "range":
        operation = REVEAL if condition.kind == "reveal" else EQUALS
    else:
        operation = AT_MOST if condition.low is None else AT_LEAST if condition.high is None else IN_RANGE
    values = [
        dates.to_datetime(int(stored)) if condition.definition.type == "Date" else stored
        for stored in (condition.value, condition.low, condition.high)
        if stored is not None
    ]
    return predicate_to_dict(Predicate(condition.definition.id, operation, *values))


def implied(wanted: Condition, proved: Iterable[Condition], revealed: Mapping[str, Stored]) -> bool:
    """Whether what a token shows about an attribute leaves only values that meet `wanted`."""
    name = wanted.definition.id
    if name in revealed:
        return wanted.holds(revealed[name])
    if wanted.kind == "reveal":
        return False
    facts = [fact for fact in proved if fact.definition.id == name and fact.kind != "reveal"]
    low = max((fact.low for fact in facts if fact.low is not None), default=None)
    high = min((fact.high for fact in facts if fact.high is not None), default=None)
    # Facts that contradict each other prove nothing here, though in logic they would prove everything.
    known = next((fact.value for fact in facts if fact.kind == "equals"), low if low == high else None)
    if known is not None:
        return all(condition.holds(known) for condition in (wanted, *facts))
    if not facts or wanted.kind == "equals" or (low is not None and high is not None and low > high):
        return False
    low_is_met = wanted.low is None or (low is not None and wanted.low <= low)
    high_is_met = wanted.high is None or (high is not None and high <= wanted.high)
    return low_is_met and high_is_met


def claim_value(
    claim: NamedClaim, schema: Schema, stored: Stored | None, source: str | None, today: date
) -> bool | None:
    """A named claim's value, given its attribute's value and source. None when the account lacks the attribute."""
    if stored is None:
        return None
    if claim.age_at_least is not None:
        predicate = Predicate.age_at_least(claim.attribute, claim.age_at_least, today=today)
    elif claim.predicate is not None:
        predicate = claim.predicate
    else:
        return source is not None and source != SELF_ASSERTED
    return _condition(predicate, schema).holds(stored)


def _condition(predicate: Predicate, schema: Schema) -> Condition:
    try:
        definition = schema.definition(predicate.attribute)
    except InvalidInput as error:
        raise InvalidPolicy(str(error)) from None
    if predicate.value is None:
        return Condition(definition, "reveal")
    if predicate.operation != EQUALS and definition.type not in ("Integer", "Date"):
        raise InvalidPolicy(f"'{definition.id}' has the type {definition.type}; a range needs an Integer or a Date")
    given = type_name(predicate.value)
    if given != definition.type.upper():
        raise InvalidPolicy(f"'{definition.id}' has the type {definition.type}, but the policy's value is {given}")
    value = _stored(predicate.value)
    if predicate.operation == EQUALS:
        return Condition(definition, "equals", value)
    if predicate.operation == AT_MOST:
        return Condition(definition, "range", high=int(value))
    high = None if predicate.extra_value is None else int(_stored(predicate.extra_value))
    return Condition(definition, "range", low=int(value), high=high)


def _stored(value: Value) -> Stored:
    return dates.to_millis(value) if isinstance(value, date) else value
