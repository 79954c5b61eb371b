"""Split a line into fields, honouring double quotes and what networkx writes."""

import re
from functools import cache

# networkx writes an edge's data as a Python dictionary, and a tuple as Python prints it.
_ATTRIBUTES = re.compile(r"[ \t,;|]\{(|['\"].*)\}[ \t]*$")
_TUPLE = r"\((?:[^()]|\([^()]*\))*,(?:[^(),]|\([^()]*\))*\)"


@cache
def _field_pattern(separator: str | None) -> re.Pattern[str]:
    """A quoted field, a quote that is still open at the end of the line, or a bare field."""
    marks = re.escape(separator) if separator else r" \t"
    blank = " *" if separator == "\t" else r"[ \t]*"
    end = rf"{blank}(?:[{marks}]|\Z)" if separator else r"(?:[ \t]+|\Z)"
    inside = r'(?:[^"]|"")*+'
    return re.compile(rf'{blank}(?:"({inside})"{end}|("{inside}\Z)|({_TUPLE}|[^{marks}]*+){end})')


def split(line: str, separator: str | None, weight: str = "weight") -> list[str] | None:
    """The fields of a line; None stands for blanks as separator. None if a quote is left open.

    Bare fields are trimmed, quoted ones kept as they are. Empty fields at the end are dropped.
    Of a dictionary at the end, only the value of `weight` is a field.
    """
    if line.endswith("}") and (attributes := _ATTRIBUTES.search(line)):
        ends = split(line[: attributes.start()], separator)
        value = rf"""['"]{re.escape(weight)}['"]\s*:\s*(?:np\.\w+\()?['"]?([^,}})'"]*)"""
        return ends and ends + [text.strip() for text in re.findall(value, attributes[0])[:1]]
    if '"' not in line and "(" not in line:
        if separator is None:
            return [field for field in line.replace("\t", " ").strip().split(" ") if field]
        fields = [field.strip() for field in line.split(separator)]
    else:
        fields, position, pattern = [], 0, _field_pattern(separator)
        while position < len(line) and (match := pattern.match(line, position)):
            quoted, unclosed, bare = match.groups()
            if unclosed is not None:
                return None
            fields.append(bare.strip() if quoted is None else quoted.replace('""', '"'))
            position = match.end()
    while fields and not fields[-1]:
        fields.pop()
    return fields


def has_attributes(line: str) -> bool:
    return line.endswith("}") and bool(_ATTRIBUTES.search(line))


def outline(line: str) -> str:
    """The line without the dictionary, tuples and quoted fields, whose marks separate nothing."""
    line = _ATTRIBUTES.sub("", line) if line.endswith("}") else line
    return re.sub(rf'(?<![^ \t,;|])({_TUPLE}|"(?:[^"]|"")++"(?![^ \t,;|]))', "name", line)
