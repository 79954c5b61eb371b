"""Read numbers as people write them, and refuse those that could mean two things."""

import math
import re
from array import array

import numpy as np

from ...errors import InputError
from ...runtime.jit import Array

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
# An integer that prints as it was written, so that it can stand for its own name.
PLAIN_INTEGER = re.compile(r"0|[1-9]\d{0,17}", re.ASCII)
_GROUPED = re.compile(r"\+?[1-9]\d{0,2},\d{3}", re.ASCII)
TRUTHS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
# What R, pandas, spreadsheets and databases write for a value that they lack.
MISSING = frozenset(["", "NA", "<NA>", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "None", "\\N"])


def as_number(text: str) -> float:
    """NaN for a word that is no truth value."""
    if NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return TRUTHS.get(text.lower(), math.nan)


def all_numbers(fields: list[str]) -> bool:
    return all(map(NUMBER.fullmatch, fields))


def at_line(line: int) -> str:
    """How an error starts. Line 0 stands for a format without lines."""
    return f"line {line}: " if line else ""


def quote(text: str) -> str:
    """A value for an error message: quoted, on one line, and short."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def whole_number(text: str, line: int) -> int:
    if not re.fullmatch(r"\+?\d{1,18}", text, re.ASCII):
        raise InputError(f"line {line}: expected a whole number, found {quote(text)}")
    return int(text)


def vertex_number(text: str, line: int, highest: int) -> int:
    """A vertex id of a format that counts from 1."""
    number = whole_number(text, line)
    if not 1 <= number <= highest:
        raise InputError(f"line {line}: vertex {number} is outside the declared 1..{highest}")
    return number


class Weights:
    """Collects a file's weights. Whether a comma is a decimal mark depends on all of them.

    `signed` values are no weights: they may be anything, and what is no number is NaN.
    """

    def __init__(self, signed: bool = False) -> None:
        self._values, self._signed = array("d"), signed
        self._points = self._decimal_commas = False
        self._first_comma: tuple[int, str] | None = None

    def add(self, text: str | None, line: int) -> None:
        value = as_number(text or "")
        if self._signed:
            self._values.append(value)
            return
        if not text:
            raise InputError(f"{at_line(line)}the edge has no weight")
        if not 0 <= value < math.inf:
            fault = "negative" if value < 0 else "infinite" if value > 0 else "not a plain number"
            raise InputError(f"{at_line(line)}the weight {quote(text)} is {fault}")
        if "," in text:
            self._first_comma = self._first_comma or (line, text)
            self._decimal_commas |= not _GROUPED.fullmatch(text)
        self._points |= "." in text
        self._values.append(value)

    def extend(self, values: Array) -> None:
        self._points |= not self._signed and bool((values % 1).any())
        self._values.frombytes(values.tobytes())

    def finish(self) -> Array:
        if self._first_comma and (self._points or not self._decimal_commas):
            line, text = self._first_comma
            raise InputError(
                f"line {line}: the comma in the weight {quote(text)} could be a decimal mark or a "
                "thousands separator; write all weights with decimal points and no separators"
            )
        return np.frombuffer(self._values, np.float64)
