"""Spells real lengths, ranges and times as the engine does."""

import datetime
import numbers
import re
from typing import Any

import numpy as np

from ._arrays import Floats

_DATE = r"\d{4}-\d\d-\d\d"
_ONE_DATE = re.compile(rf"{_DATE}(?!.*{_DATE}).*")
_WITH_UNIT = re.compile(r".*[\d.]\s*(s|min|h|d|w|y)\s*")
_EPOCH = np.datetime64("1970-01-01")
_DAY = np.timedelta64(1, "D")


def is_length(value: Any) -> bool:
    return isinstance(value, numbers.Real) or is_duration(value)


def is_duration(value: Any) -> bool:
    return isinstance(value, datetime.timedelta | np.timedelta64)


def is_instant(value: Any) -> bool:
    return isinstance(value, datetime.date | np.datetime64)


def spell_sides(name: str, sides: Any) -> str:
    """Spell one side, or a sequence of them. A side is a length or a (low, high) pair."""
    if isinstance(sides, str) or not np.iterable(sides):
        return _spell(name, sides)
    if any(map(_is_one_date, sides)):  # a date is no length, so this is one range
        sides = [sides]
    return "x".join(
        ":".join(_spell(name, end) for end in side)
        if np.iterable(side) and not isinstance(side, str)
        else _spell(name, side)
        for side in sides
    )


def _is_one_date(side: Any) -> bool:
    return is_instant(side) or (isinstance(side, str) and bool(_ONE_DATE.fullmatch(side)))


def _spell(name: str, value: Any) -> str:
    if is_duration(value):
        return f"{float(np.timedelta64(value) / _DAY)!r}".removesuffix(".0") + "d"
    if is_instant(value):
        return str(instant(value)).removesuffix("T00:00:00.000000")
    if isinstance(value, str | numbers.Real):
        return str(value)
    raise TypeError(f"{name} holds {value!r:.80}: want numbers, durations, dates or strings")


def instant(value: Any) -> Any:
    """Return a date or time as a datetime64 in UTC."""
    if value != value:  # pandas' NaT, which NumPy does not know
        return np.datetime64("NaT", "us")
    if getattr(value, "tzinfo", None) is not None:
        value = value.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(value, "us")


def days_of(times: Any) -> Floats:
    """Return datetime64 or timedelta64 values in days, the former since 1970-01-01."""
    return np.asarray((times - _EPOCH if times.dtype.kind == "M" else times) / _DAY)


def duration_of(days: Any) -> Any:
    return np.round(np.multiply(days, 86400e6)).astype("timedelta64[us]")


def instant_of(days: Any) -> Any:
    return _EPOCH + duration_of(days)


def has_time(spelling: Any) -> bool:
    return isinstance(spelling, str) and bool(
        re.search(_DATE, spelling) or _WITH_UNIT.fullmatch(spelling)
    )


def sides_of(spelling: str) -> list[str]:
    return re.split("[xX×]", spelling)
