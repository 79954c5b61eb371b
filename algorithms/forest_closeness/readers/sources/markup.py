"""Stream the elements of an XML text through expat."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from ...errors import InputError
from .text import BLOCK_BYTES, Text, check_depth

# What may stand before the name of the root element.
XML_START = r"(<\?[^>]*>|<!--(?s:.*?)-->|<!doctype[^>]*>|\s)*+<(\w+:)?"


@dataclass
class Element:
    """`tag` has no prefix. `data` is for a reader, to pass up what the children hold."""

    tag: str
    attributes: dict[str, str]
    line: int
    parents: tuple["Element", ...]
    text: str = ""
    data: dict[str, str] = field(default_factory=dict)


def elements(text: Text) -> Iterator[Element]:
    """Each element once it has ended, so children come before their parent."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    open_ones: list[Element] = []
    lineages: list[tuple[Element, ...]] = [()]
    ended: list[Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        check_depth(len(open_ones) + 1, line := parser.CurrentLineNumber)
        # Siblings share the tuple of their parents.
        lineages[len(open_ones) + 1 :] = []
        if len(lineages) == len(open_ones):
            lineages.append(tuple(open_ones))
        open_ones.append(Element(name.rpartition(":")[2], attributes, line, lineages[-1]))

    def characters(content: str) -> None:
        # The blanks between a graph's many children would pile up.
        if content.strip() or open_ones[-1].text:
            open_ones[-1].text += content

    def refuse_entity(*_: Any) -> None:
        raise InputError("XML entity declarations are not supported")

    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda _: ended.append(open_ones.pop())
    parser.EntityDeclHandler = refuse_entity
    text.take_preamble("")
    try:
        for block in text.blocks():
            for first in range(0, len(block), BLOCK_BYTES):
                parser.Parse(block[first : first + BLOCK_BYTES], False)
                yield from ended
                ended.clear()
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InputError(f"the XML is cut off or damaged ({error})") from None
    yield from ended
