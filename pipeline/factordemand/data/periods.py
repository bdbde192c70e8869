"""Years and quarters, in the spellings of statistics offices, databanks and spreadsheets."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import Annotated, NamedTuple

import pandas as pd
from pydantic import AfterValidator

from factordemand.data.names import shortened
from factordemand.errors import InputError
from factordemand.settings import Code

_YEAR = r"(?P<year>1[6-9]\d\d|2[0-4]\d\d)"
_QUARTER = r"(?P<quarter>[1-4])"
_WORD = r"(?:q|k|t|kv|kvt|kw|qtr|kvartal|quartal|quarter|trim|trimestre)\.?"
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_MONTHS = ("jan", "feb", "mar", "apr", "ma[yij]", "jun", "jul", "aug", "sep", "o[ck]t", "nov", "de[cs]")
_MONTH = rf"(?P<month>(?:{'|'.join(_MONTHS)})(?:uary?|ruary?|ch|ts|s|il|e|i|y|ust|t|tember|ober|ember)?)\.?"
_CLOCK = r"(?:[ t]\d\d?[:.]\d\d(?:[:.]\d\d(?:\.\d+)?)?(?:z|[+-]\d\d:\d\d)?)?"

_ANNUAL = re.compile(rf"{_YEAR}(?:[.,]0+|-?[ay]1?)?")
# A number format on a whole sheet writes 2 010. Only a known column of periods is read so.
_GROUPED_YEAR = re.compile(r"^([12])[ ,.](\d{3})$")
_QUARTERLY = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR} ?[-:_/.]? ?{_WORD} ?0?{_QUARTER}",
        rf"{_YEAR} ?(?:[-/]|: ?0?) ?{_QUARTER}",
        rf"{_YEAR} ?\( ?{_QUARTER} ?\)",
        rf"{_YEAR}[.,]{_QUARTER}",
        rf"{_YEAR}{_QUARTER}",
        rf"{_WORD} ?0?{_QUARTER}[-/ ]{_YEAR}",
        rf"{_QUARTER}\.? ?{_WORD}[-/ ]?{_YEAR}",
    )
]
_ROMAN_QUARTER = re.compile(rf"{_YEAR} ?[-: ] ?(?P<quarter>i{{1,3}}|iv)")
_QUARTER_ALONE = re.compile(rf"(?:{_WORD} ?)?0?{_QUARTER}\.?(?: ?{_WORD})?")
_FRACTION = re.compile(rf"{_YEAR}[.,](?P<fraction>25|5|75)0*")
_YEAR_FIRST = re.compile(rf"{_YEAR}[-/.](\d\d?)[-/.](\d\d?){_CLOCK}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.]{_YEAR}{_CLOCK}")
_MONTH_NAMED = [
    re.compile(rf"(?P<day>\d\d?)\.?[- ]?{_MONTH}[- ]?{_YEAR}"),
    re.compile(rf"{_MONTH} (?P<day>\d\d?),? {_YEAR}"),
]
_OTHER_FREQUENCY = re.compile(
    rf"{_YEAR}(?:-?[muwvhsd]\d\d?(?:d\d\d)?|[-:/]\d\d?|\(\d\d?\)|0[1-9]|1[0-2])|{_MONTH}[- ]\d{{4}}"
)
_ONLY = "Only years and quarters can be used: convert the data to one of them."


class Periods(NamedTuple):
    """Periods of one frequency, counted as pandas counts them: 0 is 1970 or 1970Q1."""

    ordinals: list[int]
    per_year: int


def parse_period(text: str) -> pd.Period:
    """A year or a quarter: 2010, 2010.0, 2010Q1, 2010K1, 2010-Q1, 2010:1, 2010(1) and the like."""
    ordinals, per_year = parse_periods([str(text)], lambda _: "")
    return period_index(ordinals, per_year)[0]


PeriodLabel = Annotated[Code, AfterValidator(lambda text: str(parse_period(text)))]
"""A period in a study, in any spelling. It is held as 2010 or 2010Q1."""


def periods_per_year(periods: pd.Period | pd.PeriodIndex) -> int:
    """1 for years, 4 for quarters."""
    return 4 if periods.freqstr.startswith("Q") else 1


def period_index(ordinals: Sequence[int], per_year: int) -> pd.PeriodIndex:
    return pd.PeriodIndex.from_ordinals(ordinals, freq="Q" if per_year == 4 else "Y")


def sample_bounds(sample: tuple[str, str], periods: pd.PeriodIndex) -> tuple[pd.Period, pd.Period]:
    """A sample's ends at the frequency of the data. On quarters, a year stands for all four."""
    first, last = (parse_period(text) for text in sample)
    if max(periods_per_year(first), periods_per_year(last)) > periods_per_year(periods):
        raise InputError(f"the sample {sample[0]} to {sample[1]} is in quarters, and the data are annual.")
    first, last = first.asfreq(periods.freqstr, "start"), last.asfreq(periods.freqstr, "end")
    if first > last:
        raise InputError(f"the sample {sample[0]} to {sample[1]} ends before it starts.")
    return first, last


def looks_like_period(text: str) -> bool:
    """Whether this is a point in time of any frequency, months and weeks included."""
    text = _plain(text)
    patterns = (_ANNUAL, *_QUARTERLY, _FRACTION, _YEAR_FIRST, _YEAR_LAST, _OTHER_FREQUENCY)
    return len(text) < 40 and any(pattern.fullmatch(text) for pattern in patterns)


def quarter_number(text: str) -> str | None:
    """The 1 of Q1, Q01, K1, I or 1. kvartal, where the year stands in another column."""
    match = _QUARTER_ALONE.fullmatch(_plain(text))
    return match["quarter"] if match else _ROMAN.get(_plain(text))


def parse_periods(texts: Sequence[str], place: Callable[[int], str]) -> Periods:
    """The distinct periods of one column. Dates and fractions of a year are judged by all of them."""

    def refusal(index: int, cause: str) -> InputError:
        where = place(index)
        return InputError(f"{where}{': ' if where else ''}'{shortened(texts[index])}' {cause}")

    plain = [_GROUPED_YEAR.sub(r"\1\2", _plain(text)) for text in texts]
    if len(set(plain)) > 1 and all(re.fullmatch(rf"{_YEAR}-\d\d", text) for text in plain):
        plain = [f"{text}-01" for text in plain]  # 2010-01, 2010-04: quarters by their first month.
    dated = [bool(_YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text)) for text in plain]
    if all(dated):
        return _from_dates(plain, refusal)
    if _are_fractions(plain):
        return Periods([round(4 * (float(text.replace(",", ".")) - 1970)) for text in plain], 4)
    parsed = []
    for index, text in enumerate(plain):
        if period := _year_or_quarter(text):
            parsed.append(period)
        elif not dated[index]:
            raise refusal(index, _why_not(text))
    if any(dated):
        other = texts[dated.index(False)]
        raise refusal(
            dated.index(True), f"is a date, but another period is '{other}'. Write all periods alike."
        )
    frequencies = [per_year for _, per_year in parsed]
    if len(set(frequencies)) > 1:
        rare, usual = (frequencies.index(f) for f in sorted((1, 4), key=frequencies.count))
        raise refusal(
            rare,
            f"and '{texts[usual]}' ({place(usual)}) are of mixed frequencies. "
            "Keep either the years or the quarters.",
        )
    return Periods([ordinal for ordinal, _ in parsed], frequencies[0])


def _plain(text: str) -> str:
    """Lower case, without the star of a provisional period, and with a date's month as a number."""
    text = " ".join(text.lower().split()).rstrip("* ").replace("–", "-")
    if roman := _ROMAN_QUARTER.fullmatch(text):
        return f"{roman['year']}q{_ROMAN[roman['quarter']]}"
    for match in filter(None, (pattern.fullmatch(text) for pattern in _MONTH_NAMED)):
        month = next(number for number, name in enumerate(_MONTHS, 1) if re.match(name, match["month"]))
        return f"{match['year']}-{month}-{match['day']}"
    return text


def _year_or_quarter(text: str) -> tuple[int, int] | None:
    if match := _ANNUAL.fullmatch(text):
        return int(match["year"]) - 1970, 1
    for pattern in _QUARTERLY:
        if match := pattern.fullmatch(text):
            return 4 * (int(match["year"]) - 1970) + int(match["quarter"]) - 1, 4
    return None


def _are_fractions(texts: list[str]) -> bool:
    """2010, 2010.25, 2010.5, as R writes quarters. Halves alone might be mid-years."""
    fractions = {match["fraction"] for text in texts if (match := _FRACTION.fullmatch(text))}
    whole = re.compile(rf"{_YEAR}(?:[.,]0+)?")
    return bool(fractions - {"5"}) and all(_FRACTION.fullmatch(t) or whole.fullmatch(t) for t in texts)


def _why_not(text: str) -> str:
    if not text:
        return "is an empty period. Fill it in, or remove the row if it is a total."
    if _OTHER_FREQUENCY.fullmatch(text):
        return f"is a month, a week or a half-year. {_ONLY}"
    if re.fullmatch(r"[2-5]\d{4}", text):
        return "is not a year or a quarter. If it is a spreadsheet's number for a date, format it as a date."
    return "is not a year or a quarter. Write 2010 or 2010Q1."


def _from_dates(texts: list[str], refusal: Callable[[int, str], InputError]) -> Periods:
    """Years where all dates fall in one month of the year, and quarters where in one month of the quarter."""
    orders = [[_date(text, day_first=day_first) for text in texts] for day_first in (True, False)]
    valid = [[date for date in dates if date] for dates in orders if None not in dates]
    if not valid:
        raise refusal(min(orders, key=lambda dates: dates.count(None)).index(None), "is not a valid date.")
    readings = [periods for dates in valid if (periods := _regular(dates))]
    if not readings:
        raise refusal(0, f"and the other dates are not a year or a quarter apart. {_ONLY}")
    if readings[0] != readings[-1]:
        raise refusal(0, "may have the day or the month first. Write 2010 or 2010Q1.")
    first = valid[0][0]
    if len(set(valid[0])) == 1 and (first.month, first.day) in ((1, 1), (12, 31)):
        raise refusal(0, f"may stand for a year or a quarter. Write {first.year} or {first.year}Q1.")
    return readings[0]


def _date(text: str, *, day_first: bool) -> datetime.date | None:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, match.groups())
    else:
        day, month, year = map(int, re.findall(r"\d+", text)[:3])
        if not day_first:
            day, month = month, day
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None


def _regular(dates: list[datetime.date]) -> Periods | None:
    distinct = set(dates)
    if len({(date.year, date.month) for date in distinct}) < len(distinct):
        return None
    if len({date.month for date in distinct}) == 1 and len(distinct) > 1:
        return Periods([date.year - 1970 for date in dates], 1)
    if len({date.month % 3 for date in distinct}) == 1:
        return Periods([4 * (date.year - 1970) + (date.month - 1) // 3 for date in dates], 4)
    return None
