"""Dates as registers and spreadsheets write them, turned into periods of decimal years."""

import math
import re
from collections.abc import Iterable

from paleodem.core import checks, labels
from paleodem.core.errors import InputError
from paleodem.core.language import Message
from paleodem.reading.words import cells
from paleodem.registers.calendars import Period, gregorian, republican

FIRST_YEAR, LAST_YEAR = 500, 2500
DAY_FIRST, MONTH_FIRST = "day_first", "month_first"
UNKNOWN = Period(math.nan, math.nan)

_MONTHS = (
    *("jan", "fe[bv]", "mar", "a[pv]r", "ma[iy]", "jui?n", "jui?l", "aug|aou"),
    *("sep|7bre", "oct|8bre", "nov|9bre", "dec|xbre|10bre"),
)
_REPUBLICAN_MONTHS = (
    *("vend", "brum", "frim", "niv", "pluv", "vent"),
    *("germ", "flor", "prair", "mess", "therm", "fruct", "comp|sans-?culot"),
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii", "xiii", "xiv")
_TIME = r"(?:[ t]\d\d?:\d\d[\d:.z+]*(?: [ap]m)?)?"
# A day or a month in figures, or what stands for an unknown one.
_PART = r"(\d\d?|[?x_*]{1,2}|--|\.\.|jj|dd|mm)"
_ORDINAL = r"(?:er|e|eme|st|nd|rd|th)?"
_MONTH_NAME = r"([a-z]+|\d+bre)\.?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.]{_PART}(?:[-/.]{_PART}{_TIME})?")
_YEAR_LAST = re.compile(rf"(?<![\d/.-]){_PART}[-/. ]{_PART}[-/. ](\d{{4}}){_TIME}")
_MONTH_YEAR = re.compile(rf"/?{_PART}[-/. ](\d{{4}})")
_DAY_NAME = re.compile(rf"(?:{_PART}{_ORDINAL}[-/ ])?{_MONTH_NAME},?[-/ ]?(\d{{4}}){_TIME}")
_NAME_DAY = re.compile(rf"{_MONTH_NAME} (\d\d?){_ORDINAL},? (\d{{4}}){_TIME}")
_YEAR_NAME = re.compile(rf"(\d{{4}}),?[-/ ]{_MONTH_NAME}(?:[-/ ]{_PART})?")
_REPUBLICAN_YEAR = r"(?:de )?(?:l['’])?an ?"
_REPUBLICAN = re.compile(
    rf"(?:{_PART}{_ORDINAL} )?(?:jours? )?([a-z-]{{3,}})\.?,? (?:{_REPUBLICAN_YEAR})?(\d\d?|[ivx]+)"
)
_REPUBLICAN_YEAR_ALONE = re.compile(rf"{_REPUBLICAN_YEAR}(\d\d?|[ivx]+)")
_INTRODUCTION = re.compile(r"^(?:en|in|le|on|courant|during|annee|year) ")
# Until a country began its year in January, its early months were dated 1712/13.
_DUAL_YEAR = re.compile(r"(.*[ /.-])(\d{4})/(\d{1,2}|\d{4})")
_TWO_YEARS = re.compile(r"(\d{4})([-/])(\d\d|\d{4})")
_AFTER = re.compile(r"(?:aft(?:er)?\b\.?|apres|ap\.|depuis|from|>=?|≥) ?(.+)")
_BEFORE = re.compile(r"(?:bef(?:ore)?\b\.?|avant|av\.|<=?|≤) ?(.+)")
_BETWEEN = re.compile(
    r"(?:bet(?:ween)?\.?|entre|from) (.+) (?:and|et|to) (.+)|(\d{4}) ?(?:-|a|to) ?(\d{4})"
)
_ABOUT = re.compile(r"(?:abt|about|cal|est|circa|ca|c|vers|v|env|environ)\b\.? ?\S.*|~.+|.*\d ?\?")
_FIRST_OF_A_MONTH = re.compile(r"(\d{4})-(\d\d)-01")
_DECIMAL_YEAR = re.compile(r"\d ?\d{3}[.,]\d*[1-9]\d*")
_DAY = 1 / 366


class Dates:
    """A reader of one file's dates, which learns from all its cells how they are written.

    With `month_first`, 03/04/1712 is in March.
    """

    def __init__(
        self,
        texts: Iterable[str],
        numbers: cells.Numbers,
        from_workbook: bool,
        month_first: bool = False,
    ) -> None:
        self._numbers, self._from_workbook, self._month_first = numbers, from_workbook, month_first
        self._has_year_slash_month = any(
            re.fullmatch(r"\d{4}/\d\d", text) and not _follows(*text.split("/")) for text in texts
        )

    def bounds(self, cell: str, where: Message) -> Period:
        """Return the period that a cell allows: a day, a month, a year, or the bounds it states."""
        text = labels.folded(cell)
        if match := _BETWEEN.fullmatch(text):
            first, last = filter(None, match.groups())
            return Period(self._period(first, where).start, self._period(last, where).end)
        if match := _AFTER.fullmatch(text):
            return Period(self._period(match[1], where).start, math.nan)
        if match := _BEFORE.fullmatch(text):
            return Period(math.nan, self._period(match[1], where).start)
        if _ABOUT.fullmatch(text):
            raise InputError(
                '{where}: "{value}" is approximate. Give its bounds, as in "BET 1685 AND 1695".',
                where=where,
                value=checks.shown(cell),
            )
        return self._period(cell, where)

    def last_day_meant(self, cell: str, period: Period) -> float:
        """Return the latest date that a cell could stand for, given the `period` read in it.

        A spreadsheet stores "September 1912" as the 1st of September, and a year as its first day.
        """
        if self._from_workbook and (match := _FIRST_OF_A_MONTH.fullmatch(cell)):
            year, month = int(match[1]), int(match[2])
            return gregorian(year, 0 if month == 1 else month).end - _DAY
        if period.start < period.end:
            return max(period.start, period.end - _DAY)
        return period.end

    def year_of(self, cell: str) -> float | None:
        """Return when the date in a cell starts, or None if the cell is no date."""
        try:
            start = self._period(cell, Message("date")).start
        except InputError:
            return None
        return None if math.isnan(start) else start

    def are_dates(self, column: list[str]) -> bool:
        """Return whether a column holds dates: its first 200 cells are dates or missing values.

        One at least must be a date. A column of row numbers (1, 2, 3, ...) fails, since a number
        below `FIRST_YEAR` is not a date.
        """
        try:
            periods = [self._period(cell, Message("date")) for cell in column[:200]]
        except InputError:
            return False
        return any(math.isfinite(period.start) for period in periods)

    def _period(self, cell: str, where: Message) -> Period:
        """Return the period of one date, such as 1712.5 or "May 1712"; `UNKNOWN` if missing."""
        text = _INTRODUCTION.sub("", labels.folded(cell))
        if cells.is_missing(cell) or text in ("nat", "inf", "-inf"):
            return UNKNOWN
        if cells.is_number(text) and not _MONTH_YEAR.fullmatch(text):
            year = self._numbers.value(text, where)
            period = Period(year, year + 1 if year.is_integer() else year)
        else:
            try:
                period = self._written_date(text)
            except ValueError:
                period = UNKNOWN
        if not FIRST_YEAR <= period.start <= LAST_YEAR:
            raise InputError(
                '{where}: "{value}" is not a date. Write 1712.5, 1712-07-01 or 01/07/1712.',
                where=where,
                value=checks.shown(cell),
            )
        return period

    def _written_date(self, text: str) -> Period:
        """Return the period of a date that is not a plain number, allowing years like 1712/13."""
        if (match := _DUAL_YEAR.fullmatch(text)) and _follows(match[2], match[3]):
            # Easter, which began the year in France, may fall as late as 25 April.
            period = self._written_date(f"{match[1]}{int(match[2]) + 1}")
            return period if period.start % 1 < 116 / 365 else UNKNOWN
        if (match := _TWO_YEARS.fullmatch(text)) and _follows(match[1], match[3]):
            # 1811-12 is December. So is 1811/12, in a file that writes its other months that way.
            is_month = int(match[3]) <= 12 and (match[2] == "-" or self._has_year_slash_month)
            if not is_month:
                return Period(int(match[1]), int(match[1]) + 2)
        return self._calendar_date(text)

    def _calendar_date(self, text: str) -> Period:
        """Return the period of a Gregorian or Republican date; `UNKNOWN` if no pattern matches."""
        if match := _YEAR_FIRST.fullmatch(text):
            return gregorian(*map(_day_or_month, match.groups()))
        if match := _YEAR_LAST.fullmatch(text):
            first, second, year = map(_day_or_month, match.groups())
            return gregorian(year, *((first, second) if self._month_first else (second, first)))
        if match := _MONTH_YEAR.fullmatch(text):
            return gregorian(int(match[2]), _day_or_month(match[1]))
        if match := _DAY_NAME.fullmatch(text):
            return gregorian(
                int(match[3]), _month_number(match[2], _MONTHS), _day_or_month(match[1])
            )
        if match := _NAME_DAY.fullmatch(text):
            return gregorian(int(match[3]), _month_number(match[1], _MONTHS), int(match[2]))
        if match := _YEAR_NAME.fullmatch(text):
            return gregorian(
                int(match[1]), _month_number(match[2], _MONTHS), _day_or_month(match[3])
            )
        if match := _REPUBLICAN_YEAR_ALONE.fullmatch(text):
            return republican(_republican_year(match[1]))
        if match := _REPUBLICAN.fullmatch(text):
            month = _month_number(match[2], _REPUBLICAN_MONTHS)
            return republican(_republican_year(match[3]), month, _day_or_month(match[1]))
        return UNKNOWN


def likeliest_order(texts: Iterable[str]) -> tuple[str | None, bool]:
    """Return DAY_FIRST or MONTH_FIRST for a file's dates, and whether any of them shows it.

    The order that more dates need prevails, so that one slip changes no other date. It is None if
    no date depends on it.
    """
    matches = (match for text in set(texts) for match in _YEAR_LAST.finditer(text.lower()))
    pairs = [(_day_or_month(match[1]), _day_or_month(match[2])) for match in matches]
    day_first = sum(first > 12 for first, _ in pairs)
    month_first = sum(second > 12 for _, second in pairs)
    if day_first or month_first:
        return DAY_FIRST if day_first >= month_first else MONTH_FIRST, True
    order_matters = any(first and second and first != second for first, second in pairs)
    return DAY_FIRST if order_matters else None, False


def is_decimal_year(cell: str) -> bool:
    """Return whether a cell is a year with a fraction, such as 1712.5."""
    return bool(_DECIMAL_YEAR.fullmatch(cell))


def _follows(year: str, last_digits: str) -> bool:
    """Return whether `last_digits` end the year after `year`, as "13" does for "1712"."""
    return str(int(year) + 1).endswith(last_digits)


def _day_or_month(part: str | None) -> int:
    """Return the number of a day or a month, or 0 if it is unknown."""
    return int(part) if part and part.isdecimal() else 0


def _republican_year(text: str) -> int:
    return int(text) if text.isdecimal() else _ROMAN.index(text) + 1


def _month_number(name: str, months: tuple[str, ...]) -> int:
    """Return the number, from 1, of the first pattern in `months` that matches a month's name."""
    return [bool(re.match(month, name)) for month in months].index(True) + 1
