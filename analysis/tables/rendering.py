"""A table, and its forms: CSV at full precision, Markdown, LaTeX and the report's cells."""

import math
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from forest_closeness.cli.output import as_text
from forest_closeness.runtime.files import atomic_write

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
_LATEX |= {character: "\\" + character for character in "&%$#_{}"}
# LaTeX first sets a caption as one line, and stops with an error at about 3,000 characters.
_CAPTION_CHARACTERS = 1000
# The column that names the methods whose results in a row come from older code.
OLDER = "older code"
_OLDER_NOTE = f'The column "{OLDER}" names results from code that has changed since they ran.'
# CSV keeps a column's short name, which programs may rely on. Readers get these words.
_PLAIN_WORDS = [
    (r"^JLT s / UST s$", "UST's speedup over JLT"),
    (r"(?<= )s\b", "seconds"),
    (r"\beps\b", "epsilon"),
    (r"\bKT\b", "Kendall tau"),
]


def header(column: str) -> str:
    for pattern, words in _PLAIN_WORDS:
        column = re.sub(pattern, words, column)
    return column


@dataclass(frozen=True)
class Gap:
    """A cell without a measurement. It shows the status, and the reason goes under the table."""

    status: str
    reason: str = ""


@dataclass(frozen=True)
class Bound:
    """A cell whose true value is ">" or "<" the one that was measured."""

    value: float
    relation: str

    @classmethod
    def of(cls, value: float, relation: str) -> "Bound | float":
        return cls(value, relation) if relation else value

    def __float__(self) -> float:
        return float(self.value)


def significant(value: float) -> str:
    """Three digits, without an exponent in the everyday range."""
    if value == 0 or not 1e-3 <= abs(value) < 1e7:
        return f"{value:.1e}" if value else "0"
    return f"{value:,.{max(0, 2 - math.floor(math.log10(abs(value))))}f}"


def decimals(places: int) -> Callable[[float], str]:
    return lambda value: f"{value:,.{places}f}"


def as_printed(value: float) -> str:
    return f"{value:g}"


def signed(value: float) -> str:
    return "+" * bool(value > 0) + significant(value)


COUNTS = dict.fromkeys(
    ["vertices", "edges", "threads", "ranks", "graphs", "runs", "k"], decimals(0)
)


@dataclass
class Table:
    """`formats` maps the end of a column's name to the way its numbers are shown."""

    name: str
    title: str
    caption: str
    rows: list[dict[str, Any]]
    formats: dict[str, Callable[[float], str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        names = dict.fromkeys(column for row in self.rows for column in row)
        return sorted(names, key=lambda column: column == OLDER)

    def cells(self) -> list[list[str]]:
        return [
            [self._cell(column, row.get(column)) for column in self.columns] for row in self.rows
        ]

    def is_numeric(self, column: str) -> bool:
        return not any(isinstance(row.get(column), str) and row[column] for row in self.rows)

    def all_notes(self) -> list[str]:
        gaps = [cell for row in self.rows for cell in row.values() if isinstance(cell, Gap)]
        reasons = [f"{gap.status.capitalize()}: {gap.reason}." for gap in gaps if gap.reason]
        return list(
            dict.fromkeys([*self.notes, *reasons, *[_OLDER_NOTE] * (OLDER in self.columns)])
        )

    def _cell(self, column: str, value: Any) -> str:
        if isinstance(value, Gap):
            return value.status
        if isinstance(value, str):
            return " ".join(value.split()) or "-"
        if isinstance(value, Bound):
            return f"{value.relation} {self._cell(column, value.value)}"
        if pd.isna(value):
            return "-"
        chosen = [show for ending, show in self.formats.items() if column.endswith(ending)]
        return chosen[0](value) if chosen else significant(value)

    def write(self, folder: Path, suffixes: tuple[str, ...] = ("csv", "md", "tex")) -> None:
        forms = {"csv": self.csv, "md": self.markdown, "tex": self.latex}
        for suffix in suffixes:
            with atomic_write(folder / f"{self.name}.{suffix}") as file:
                file.write(forms[suffix]())

    def csv(self) -> str:
        """A gap is an empty cell and a bound is a number. The last column explains both."""
        rows = []
        for row in self.rows:
            gaps = {column: cell for column, cell in row.items() if isinstance(cell, Gap)}
            plain = {column: as_text(cell) for column, cell in row.items() if column not in gaps}
            why = [f"{c}: {g.status}" + f" ({g.reason})" * bool(g.reason) for c, g in gaps.items()]
            for column, cell in row.items():
                if isinstance(cell, Bound):
                    plain[column] = cell.value
                    why.append(f"{column}: the true value is {cell.relation} this")
            rows.append(plain | {"not measured": "; ".join(why)})
        frame = pd.DataFrame(rows, columns=[*self.columns, "not measured"])
        if not frame["not measured"].any():
            del frame["not measured"]
        return frame.to_csv(index=False, lineterminator="\n", float_format="%.15g")

    def text(self, columns: list[str]) -> str:
        """For a terminal: these columns, less the empty ones, under headers of several lines."""
        blocks = []
        for column in columns:
            cells = [self._cell(column, row.get(column)) for row in self.rows]
            if set(cells) - {"-"}:
                width = max(map(len, [*cells, *header(column).split()]))
                align = str.rjust if self.is_numeric(column) else str.ljust
                lines = [*textwrap.wrap(header(column), width), "-" * width, *cells]
                blocks.append([align(line, width) for line in lines])
        height = max(map(len, blocks), default=0)
        padded = [[" " * len(block[0])] * (height - len(block)) + block for block in blocks]
        return "\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True))

    def markdown(self) -> str:
        def plain(text: str) -> str:
            return re.sub(r"[\\|*<\[]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)

        rule = ["---:" if self.is_numeric(column) else "---" for column in self.columns]
        names = [plain(header(column)) for column in self.columns]
        lines = [names, rule, *(map(plain, row) for row in self.cells())]
        grid = "\n".join("| " + " | ".join(line) + " |" for line in lines)
        parts = [
            f"### {plain(self.title)}",
            plain(self.caption),
            grid,
            *map(plain, self.all_notes()),
        ]
        return "\n\n".join(parts) + "\n"

    def latex(self) -> str:
        """Needs the packages booktabs and adjustbox."""

        def plain(text: str) -> str:
            return "".join(_LATEX.get(character, character) for character in text)

        def line(cells: list[str]) -> str:
            return " & ".join(map(plain, cells)) + r" \\"

        alignment = "".join("r" if self.is_numeric(column) else "l" for column in self.columns)
        heading, notes = [f"{self.title}.", self.caption], self.all_notes()
        caption, after = " ".join([*heading, *notes]), []
        if notes and len(caption) > _CAPTION_CHARACTERS:
            caption = " ".join(heading)
            after = [
                rf"\paragraph{{Notes on {plain(self.title)}.}}",
                *(rf"{{\footnotesize\raggedright {plain(note)}\par}}" for note in notes),
            ]
        return "\n".join(
            [
                "% Needs the packages booktabs and adjustbox.",
                r"\begin{table}\centering",
                r"\begin{adjustbox}{max width=\linewidth,max totalheight=0.8\textheight}",
                rf"\begin{{tabular}}{{{alignment}}}\toprule",
                line(list(map(header, self.columns))) + r" \midrule",
                *map(line, self.cells()),
                r"\bottomrule\end{tabular}\end{adjustbox}",
                rf"\caption{{{plain(caption)}}}",
                r"\end{table}",
                *after,
                "",
            ]
        )
