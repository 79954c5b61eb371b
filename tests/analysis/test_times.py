"""Medians, their intervals and their notation, against values worked out by hand."""

import io
import math

import numpy as np
import pandas as pd
import pytest

import made_up
from analysis import notation, times
from analysis.tables.rendering import Table
from analysis.times import Median


def ends(median):
    return median.value, median.low, median.high, median.count


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        ([3], (3, 3, 3, 1)),
        ([9, 1], (5, 1, 9, 2)),
        ([2, 9, 1, 4, 3], (3, 1, 9, 5)),
        ([8, 1, 2, 3, 4, 5, 6, 70], (4.5, 1, 70, 8)),
        ([90, 1, 2, 3, 4, 5, 6, 7, 8], (5, 2, 8, 9)),
        (range(20, 0, -1), (10.5, 6, 15, 20)),
    ],
)
def test_a_time_is_the_median_with_its_interval(seconds, expected):
    assert ends(times.median(seconds)) == expected


@pytest.mark.parametrize("count", range(6, 61))
def test_the_interval_is_the_narrowest_that_the_binomial_allows(count):
    def coverage(left_out):
        return 1 - 2 * sum(math.comb(count, below) for below in range(left_out + 1)) / 2**count

    found = times.median(range(count))
    assert found.high == count - 1 - found.low
    assert coverage(int(found.low)) >= 0.95 > coverage(int(found.low) + 1)


def test_the_interval_holds_the_true_median_of_skewed_times():
    draws = np.random.default_rng(1).lognormal(0, 1, (2000, 9))
    held = np.mean([times.median(own).reaches(1) is None for own in draws])
    assert held == pytest.approx(1 - 20 / 512, abs=0.015)


def test_the_advice_names_the_next_count_that_narrows_an_interval():
    assert [times.narrowing_count(count) for count in (1, 3, 8, 9, 12)] == [9, 9, 9, 12, 15]


def test_a_speedup_pairs_opposite_ends_and_a_mean_takes_the_ends():
    slow, fast = times.median([30, 40, 80, 50, 36]), times.median([2, 4, 5])
    speedup = times.ratio(slow, fast)
    assert ends(speedup) == (10, 6, 40, 3)
    mean = times.geometric_mean([speedup, Median(40, 24, 90, 2)])
    assert ends(mean) == pytest.approx((20, 12, 60, 2))
    assert times.ratio(slow, None) is None and times.geometric_mean([slow, None]) is None
    assert [speedup.reaches(bar) for bar in (6, 6.1, 40, 40.1)] == [True, None, None, False]


def test_a_run_that_timed_out_counts_as_any_longer_time():
    assert times.median([], [60]) == Median(60, 60, math.inf, 1, ">", True)
    assert times.median([50, 58], [60]) == Median(58, 50, math.inf, 3)
    assert times.median([50], [60, 61]) == Median(60, 50, math.inf, 3, ">", True)
    # Stopped under a shorter limit than the one that the others had.
    assert times.median([50, 58], [10]) == Median(50, 10, math.inf, 3, ">", True)


def test_bounds_carry_over_unless_they_oppose():
    stopped, done = times.median([], [60]), times.median([2, 3, 4])
    over, under = times.ratio(stopped, done), times.ratio(done, stopped)
    assert over == Median(20, 15, math.inf, 1, ">", True) and math.isnan(over.number)
    assert under == Median(0.05, 0, 4 / 60, 1, "<", True)
    assert times.ratio(stopped, stopped) is None and times.geometric_mean([over, under]) is None
    mean = times.geometric_mean([over, Median(5, 0.6, 7, 3)])
    assert (*ends(mean), mean.relation) == (pytest.approx(10), pytest.approx(3), math.inf, 1, ">")


@pytest.mark.parametrize(
    ("median", "text"),
    [
        (times.median([2.5]), "2.50 (n=1)"),
        (times.median([1.234, 2, 1500]), "2.00 (1.23\N{EN DASH}1,500, n=3)"),
        (Median(4, 2, 8, 1), "4.00 (2.00\N{EN DASH}8.00, n=1)"),
        (times.median([], [59.99]), "> 59.9 (n=1)"),
        (Median(0.1231, 0, 0.1231, 1, "<"), "< 0.124 (n=1)"),
        (Median(0.00001231, 0, 0.00001231, 1, "<"), "< 1.3e-05 (n=1)"),
        (times.median([50, 58], [60]), "58.0 (50.0 or more, n=3)"),
        (times.median([], [47.66, 47.67, 47.68]), "> 47.6 (47.6 or more, n=3)"),
        (Median(0.1231, 0, 0.1232, 3, "<"), "< 0.124 (0\N{EN DASH}0.124, n=3)"),
    ],
)
def test_a_median_is_written_with_its_count_and_a_bound_stays_true(median, text):
    assert notation.in_full(median) == text


def test_every_form_of_a_table_has_the_interval_and_csv_keeps_its_columns():
    rows = [
        {"s": times.median([1, 2, 4]), "graph": "a"},
        {"s": times.median([], [9]), "graph": "b"},
    ]
    table = Table("t", "T", "", rows)
    assert "| 2.00 (1.00\N{EN DASH}4.00, n=3) | a |" in table.markdown()
    assert r"2.00 & {\range (1.0--4.0)}" in made_up.latex(table) and made_up.latex(table).isascii()
    assert table.text(["s"]).split()[2:5] == ["2.00", "1.00\N{EN DASH}4.00,", "n=3"]
    assert notation.HOW_TO_READ in table.all_notes()
    frame = pd.read_csv(io.StringIO(table.csv()))
    assert list(frame) == ["s", "graph", "s low", "s high", "s runs", "not measured"]
    assert frame.iloc[0].tolist()[:5] == [2, "a", 1, 4, 3]
    assert math.isnan(frame["s"][1]) and frame["s low"][1] == 9
    assert frame["not measured"][1] == "s: the true value is > 9, as a run timed out"


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        ([4.79, 5, 5.61], "(4.7-5.7)"),
        ([0.012, 0.03, 1234], "(0.012-1,300)"),
        ([9.96, 9.97, 9.98], "(9.9-10.0)"),
        ([5], ""),
    ],
)
def test_a_short_interval_is_rounded_outwards(seconds, text):
    assert notation.short_interval(times.median(seconds)) == text.replace("-", "\N{EN DASH}")
