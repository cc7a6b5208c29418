"""Days, months and years of the Gregorian and Republican calendars, in decimal years."""

import calendar
import datetime
from typing import NamedTuple

_REPUBLIC = datetime.date(1792, 9, 22)
_LAST_REPUBLICAN_YEAR = 14
# The five or six days that end a Republican year count as a month.
_COMPLEMENTARY_DAYS = 13


class Period(NamedTuple):
    """The earliest and the latest that a date can be, in decimal years.

    They are equal for a day. NaN means that there is no limit on that side.
    """

    start: float
    end: float


def gregorian(year: int, month: int = 0, day: int = 0) -> Period:
    """Return the period of a Gregorian date, whose month or day is 0 if unknown.

    Raises ValueError if there is no such date.
    """
    if not month:
        return Period(year, year + 1)
    if not day:
        following = datetime.date(year + month // 12, month % 12 + 1, 1)
        return Period(_decimal(datetime.date(year, month, 1)), _decimal(following))
    if (month, day) == (2, 29) and year % 100 == 0 and not calendar.isleap(year):
        day = 28  # A leap day of the Julian calendar only.
    moment = _decimal(datetime.date(year, month, day))
    return Period(moment, moment)


def republican(year: int, month: int = 0, day: int = 0) -> Period:
    """Return the period of a Republican date, whose month or day is 0 if unknown.

    Raises ValueError if there is no such date.
    """
    if not 1 <= year <= _LAST_REPUBLICAN_YEAR:
        raise ValueError(year)
    start, end = _new_year(year), _new_year(year + 1)
    if month:
        start += datetime.timedelta(30 * (month - 1))
        if month != _COMPLEMENTARY_DAYS:
            end = start + datetime.timedelta(30)
    if day:
        if day > (end - start).days:
            raise ValueError(day)
        start = end = start + datetime.timedelta(day - 1)
    return Period(_decimal(start), _decimal(end))


def _new_year(republican_year: int) -> datetime.date:
    # Years III, VII and XI had 366 days.
    return _REPUBLIC + datetime.timedelta(365 * (republican_year - 1) + republican_year // 4)


def _decimal(date: datetime.date) -> float:
    """Return the start of a day as a decimal year."""
    return date.year + (date.timetuple().tm_yday - 1) / (365 + calendar.isleap(date.year))
