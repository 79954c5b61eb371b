"""Write numbers and phrases in the same way in tables, in sentences and in the terminal."""

import math
import re
from collections.abc import Callable, Iterable

from .times import ENOUGH, Median, ratio

HOW_TO_READ = (
    "Each time is the median of n runs, followed by its interval. With fewer than "
    f"{ENOUGH} runs, the interval is the range of those runs. Otherwise, it is a 95% confidence "
    "interval for the median. The interval of a speedup is conservative: its lower end divides the "
    "low end of the baseline's time by the high end of the method's time, and its upper end does "
    "the reverse. The n of a speedup is that of the side with fewer runs."
)


def significant(value: float) -> str:
    """Format a number with three significant digits.

    A number below 0.001 or from 10 million upwards gets two digits and an exponent instead.
    """
    if value == 0 or not 1e-3 <= abs(value) < 1e7:
        return f"{value:.1e}" if value else "0"
    return f"{value:,.{_places(value)}f}"


def _places(value: float) -> int:
    """Return the number of decimals that `significant` shows."""
    power = math.floor(math.log10(abs(float(f"{value:.3g}"))))  # 9.999 is shown as 10.0.
    return max(0, 2 - power) if 1e-3 <= abs(value) < 1e7 else 1 - power


def decimals(places: int) -> Callable[[float], str]:
    """Return a function that formats a number with this many decimal places."""
    return lambda value: f"{value:,.{places}f}"


def as_printed(value: float) -> str:
    return f"{value:g}"


def signed(value: float) -> str:
    return f"+{significant(value)}" if value > 0 else significant(value)


def centre(figure: Median) -> str:
    """Format a median without its interval. A bound is rounded so that it stays true."""
    if not figure.relation:
        return significant(figure.value)
    outwards = math.floor if figure.relation == ">" else math.ceil
    return f"{figure.relation} {significant(_rounded(figure.value, outwards))}"


def _rounded(value: float, direction: Callable[[float], int]) -> float:
    """Round down or up to the digits that `significant` shows. Zero and infinity are kept."""
    if value in (0, math.inf):
        return value
    return _to_places(value, _places(value), direction)


def _to_places(value: float, places: int, direction: Callable[[float], int]) -> float:
    """Round down or up to this many decimals. Floating-point noise does not move the result."""
    unit = 10.0**-places
    return unit * direction(round(value / unit, 9))


def spread(figure: Median) -> str:
    """Format a median's interval and its number of runs.

    The interval of a single run is left out if it would only repeat the value. The interval of a
    bound is rounded outwards, as the bound itself is, so that the printed bound lies inside it.
    """
    ends = figure.low, figure.high
    if figure.relation:
        ends = _rounded(figure.low, math.floor), _rounded(figure.high, math.ceil)
    low, high = map(significant, ends)
    count = f"n={figure.count}"
    if figure.count == 1 and {figure.low, figure.high} <= {figure.value, 0, math.inf}:
        return count
    return (
        f"{low} or more, {count}" if figure.high == math.inf else f"{low}\N{EN DASH}{high}, {count}"
    )


def in_full(figure: Median, unit: str = "") -> str:
    """Format a median with its interval and its number of runs."""
    return f"{centre(figure)}{unit} ({spread(figure)})"


def short_interval(figure: Median) -> str:
    """Format a median's interval with two digits, rounded outwards, for a printed table.

    The result is empty for a single run, for a bound, and for an interval that starts at zero.
    """
    if figure.count == 1 or figure.relation or figure.low <= 0:
        return ""
    low = _two_digits(figure.low, math.floor)
    if figure.high == math.inf:
        return f"(\N{GREATER-THAN OR EQUAL TO}{low})"
    return f"({low}\N{EN DASH}{_two_digits(figure.high, math.ceil)})"


def _two_digits(value: float, outwards: Callable[[float], int]) -> str:
    places = 1 - math.floor(math.log10(value))
    return f"{_to_places(value, places, outwards):,.{max(0, places)}f}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "one graph" or "3 graphs"."""
    return f"one {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """Join words as a sentence does: "a, b and c"."""
    *others, last = [*words] or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def with_origin(graph: str, origin: str) -> str:
    """Return a graph's name, with its origin in brackets unless it is simply one of the paper's."""
    return graph if origin in ("", "paper's") else f"{graph} ({origin})"


def as_sentence(clauses: Iterable[str]) -> str:
    """Join the clauses that are not empty into one sentence, or return "" if there are none."""
    stated = [clause for clause in clauses if clause]
    if not stated:
        return ""
    *earlier, last = stated
    sentence = f"{', '.join(earlier)}, and {last}" if earlier else last
    return f"{capitalised(sentence)}."


def about_runs(figures: Iterable[Median], shown_as: str) -> str:
    """Return a clause for a caption that says how many runs lie behind these times.

    `shown_as` names what shows the intervals, such as "bars". It is empty if none are shown.
    """
    counts = sorted({figure.count for figure in figures})
    if not counts:
        return ""
    if counts == [1]:
        return "each time comes from a single run"
    runs = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
    if not shown_as:
        return f"times are medians of {runs} runs"
    interval = "their range" if counts[-1] < ENOUGH else "a 95% confidence interval"
    if any(1 < count < ENOUGH for count in counts) and counts[-1] >= ENOUGH:
        interval += f", or the range if there are fewer than {ENOUGH} runs"
    return f"times are medians of {runs} runs ({shown_as} give {interval})"


def speed_claim(subject: str, other: str, speedup: Median) -> str:
    """Say which of two methods is faster, but only as far as the interval of the speedup allows.

    The result is a clause for a longer sentence, so it is not capitalised and has no full stop.
    """
    if speedup.low <= 1 <= speedup.high and (speedup.count > 1 or speedup.relation):
        return (
            f"neither {subject} nor {other} is clearly faster, since the speedup of {subject} is "
            f"{in_full(speedup)}"
        )
    if speedup.value < 1 and (inverse := ratio(Median(1, 1, 1, speedup.count), speedup)):
        subject, other, speedup = other, subject, inverse
    factor = centre(speedup).replace(">", "over")
    if speedup.count == 1:
        return f"{subject} was {factor} times as fast as {other}, in single runs"
    return f"{subject} is {factor} times as fast as {other} ({spread(speedup)})"


def without_number(title: str) -> str:
    """Return "Table 1: Times" as "Times". In print, LaTeX numbers the tables and figures."""
    return capitalised(re.sub(r"^(Table|Figure) \d+: ", "", title))
