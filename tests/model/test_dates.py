from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from olympus.errors import InvalidInput
from olympus.model.dates import DAY, EARLIEST, LATEST, age_cutoff, to_iso, to_millis
from tests.model.strategies import seeded

MIDNIGHT = 1_704_153_600_000  # 2024-01-02


@pytest.mark.parametrize(
    ("value", "millis"),
    [
        ("2024-01-02", MIDNIGHT),
        (" 2024-01-02\n", MIDNIGHT),
        ("2024-01-02T00:00:00", MIDNIGHT),
        ("2024-01-02 00:01", MIDNIGHT + 60_000),
        ("2024-01-02t00:00:00z", MIDNIGHT),
        ("2024-01-02T02:00:00+02:00", MIDNIGHT),
        ("2024-01-01T18:30:00.000-0530", MIDNIGHT),
        ("2024-01-02T00:00:00.123999999Z", MIDNIGHT + 123),
        ("20240102T000001Z", MIDNIGHT + 1000),
        ("1969-12-31T23:59:59.9995Z", -1),
        ("1704153600000", MIDNIGHT),
        (MIDNIGHT, MIDNIGHT),
        (date(2024, 1, 2), MIDNIGHT),
        (datetime(2024, 1, 2), MIDNIGHT),  # noqa: DTZ001
        (datetime(2024, 1, 2, 1, tzinfo=timezone(timedelta(hours=1))), MIDNIGHT),
    ],
)
def test_each_form_gives_the_same_moment(value, millis):
    assert to_millis(value) == millis


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *((text, "ambiguous.*2024-12-31") for text in ("01/02/2024", "1.2.24", "01-02-2024", "2024", "20240102")),
        *((text, "ambiguous") for text in ("1704153600", "202401021200", "20240102120000")),
        *((text, "ISO 8601") for text in ("", "2024-01", "2024-01-02+02:00", "2024-01-02T24:00", "２０２４-01-02")),
        ("2023-02-29", "does not exist"),
        ("0001-01-01T00:00+01:00", "years 1 to 9999"),
        (LATEST + 1, "years 1 to 9999"),
        *((value, "not a date") for value in (True, 1.0, None)),
    ],
)
def test_unclear_date_is_refused(value, cause):
    with pytest.raises(InvalidInput, match=cause):
        to_millis(value)


@seeded
@given(st.integers(EARLIEST, LATEST))
def test_iso_form_round_trips(millis):
    assert to_millis(to_iso(millis)) == millis


@pytest.mark.parametrize(
    ("today", "years", "born"),
    [
        (date(2026, 5, 17), 18, "2008-05-17"),
        (date(2026, 2, 28), 18, "2008-02-28"),
        (date(2026, 3, 1), 18, "2008-03-01"),
        (date(2024, 2, 29), 18, "2006-02-28"),
        (date(2024, 2, 29), 16, "2008-02-29"),
        (date(2000, 2, 29), 100, "1900-02-28"),
    ],
)
def test_age_cutoff_is_the_end_of_the_birth_day(today, years, born):
    assert to_iso(age_cutoff(today, years)) == f"{born}T23:59:59.999Z"


def test_age_cutoff_agrees_with_counting_birthdays():
    def around_leap_day(years):
        return [date(year, 2, 26) + timedelta(days) for year in years for days in range(6)]

    for today in around_leap_day(range(2023, 2029)):
        for born in around_leap_day(range(2004, 2012)):
            age = today.year - born.year - ((today.month, today.day) < (born.month, born.day))
            for moment in (to_millis(born), to_millis(born) + DAY - 1):
                assert (moment <= age_cutoff(today, 18)) == (age >= 18)


@pytest.mark.parametrize("years", [-1, 2024, True, 18.0, "18"])
def test_impossible_age_is_refused(years):
    with pytest.raises(InvalidInput, match="whole number of years"):
        age_cutoff(datetime(2024, 1, 1, tzinfo=UTC).date(), years)
