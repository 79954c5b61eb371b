"""What `rank` saves beside its table: a figure, and the graph with its values."""

import os
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from ..errors import InputError
from ..graph import Graph
from ..measures.pictures import figure
from ..measures.pictures.ranking import printable
from ..measures.result import Result
from ..runtime.files import atomic_write
from ..runtime.jit import Array
from .output import check_destination, tell

_PICTURES = (".png", ".svg", ".pdf")
_AT_ONCE = 1 << 16
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
Values = dict[str, Array]


def check_outputs(table: str | None, plot: str | None, graph: str | None, source: str) -> None:
    """Before the work, as `check_destination` is."""
    for flag, path, suffixes in (
        ("--plot", plot, _PICTURES),
        ("--save-graph", graph, (*_WRITERS,)),
    ):
        if path is not None and Path(path).suffix.lower() not in suffixes:
            raise InputError(
                f"{flag} takes a file that ends in {' or '.join(suffixes)}, not {path!r}"
            )
    paths = [path for path in (table, plot, graph) if path not in (None, "-")]
    for path in paths:
        check_destination(path, source)
    if len({os.path.realpath(str(path)) for path in paths}) < len(paths):
        raise InputError("-o, --plot and --save-graph each need a file of their own")
    if plot:
        figure.check_matplotlib()


def save_plot(result: Result, path: str) -> None:
    from matplotlib.figure import Figure

    with warnings.catch_warnings(record=True, action="always") as caught:
        figure.fill(drawn := Figure(), result._shown())
        with atomic_write(path, "wb") as file:
            drawn.savefig(file, format=Path(path).suffix[1:].lower(), dpi=150)
    if any("missing from" in str(each.message) for each in caught or ()):
        tell(
            "note: the plot's font lacks some letters of the names; see font.family in matplotlibrc"
        )


def save_graph(graph: Graph, result: Result, path: str) -> None:
    values = {"closeness": result.closeness, "farness": result.farness, "diagonal": result.diagonal}
    if result.closeness_bounds:
        values["closeness_lower"], values["closeness_upper"] = result.closeness_bounds
    texts = [printable(label, kept="\t\n\r") for label in graph.labels.tolist()]
    if texts != list(map(str, graph.labels.tolist())):
        tell(f"note: XML holds no control characters, so {path} has escapes such as \\x01 for them")
    names = [escape(text, _ENTITIES) for text in texts]
    ids = names if len(set(names) - {""}) == graph.n else [f"n{v}" for v in range(graph.n)]
    about = escape(f"{result._shown().title}; accuracy: {result.accuracy}")
    with atomic_write(path) as file:
        file.writelines(_WRITERS[Path(path).suffix.lower()](graph, ids, names, values, about))


def _rows(*columns: Array) -> Iterator[tuple[Any, ...]]:
    for first in range(0, len(columns[0]), _AT_ONCE):
        yield from zip(
            *(column[first : first + _AT_ONCE].tolist() for column in columns), strict=True
        )


def _edges(graph: Graph) -> Iterator[tuple[Any, ...]]:
    return _rows(*(column for column in graph.edges() if column is not None))


def _number(value: float) -> str:
    """Java's spelling of infinity, which Python and C read too."""
    return repr(value).replace("inf", "Infinity")


def _graphml(
    graph: Graph, ids: list[str], names: list[str], values: Values, about: str
) -> Iterator[str]:
    yield _XML + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    keys = [
        ("name", "node", "string"),
        ("label", "node", "string"),
        ("description", "graph", "string"),
    ]
    keys += [(name, "node", "double") for name in values] + [
        ("weight", "edge", "double")
    ] * graph.weighted
    for name, owner, kind in keys:
        yield f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
    yield f'<graph edgedefault="{"un" * (not graph.directed)}directed">\n'
    yield f'<data key="description">{about}</data>\n'
    for own, name, row in zip(ids, names, _rows(*values.values()), strict=True):
        cells = [("name", name), ("label", name), *zip(values, map(_number, row), strict=True)]
        data = "".join(f'<data key="{key}">{text}</data>' for key, text in cells)
        yield f'<node id="{own}">{data}</node>\n'
    for u, v, *weight in _edges(graph):
        end = f'><data key="weight">{weight[0]!r}</data></edge>' if weight else "/>"
        yield f'<edge source="{ids[u]}" target="{ids[v]}"{end}\n'
    yield "</graph>\n</graphml>\n"


def _gexf(
    graph: Graph, ids: list[str], names: list[str], values: Values, about: str
) -> Iterator[str]:
    yield _XML + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield f"<meta><description>{about}</description></meta>\n"
    yield f'<graph defaultedgetype="{"un" * (not graph.directed)}directed">\n'
    yield '<attributes class="node">\n'
    yield from (f'<attribute id="{name}" title="{name}" type="double"/>\n' for name in values)
    yield "</attributes>\n<nodes>\n"
    for own, name, row in zip(ids, names, _rows(*values.values()), strict=True):
        cells = zip(values, map(_number, row), strict=True)
        data = "".join(f'<attvalue for="{key}" value="{text}"/>' for key, text in cells)
        yield f'<node id="{own}" label="{name}"><attvalues>{data}</attvalues></node>\n'
    yield "</nodes>\n<edges>\n"
    for number, (u, v, *weight) in enumerate(_edges(graph)):
        end = f' weight="{weight[0]!r}"/>' if weight else "/>"
        yield f'<edge id="{number}" source="{ids[u]}" target="{ids[v]}"{end}\n'
    yield "</edges>\n</graph>\n</gexf>\n"


_WRITERS: dict[str, Callable[..., Iterator[str]]] = {".graphml": _graphml, ".gexf": _gexf}
