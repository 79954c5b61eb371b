"""Input past a limit is refused, in little memory."""

# ruff: noqa: E501  (a file on each line)

import gzip
import subprocess
import sys

import pytest

import forest_closeness as fc
from forest_closeness.readers.sources import text

PROGRAM = """
import sys, forest_closeness as fc
for path in sys.argv[1:]:
    try:
        fc.read_graph(path)
    except fc.InputError as error:
        print(error)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_past_each_limit(write):
    line = gzip.compress(b"1 " * 500_000) * 200
    cases = [
        (line, "a line is over 64,000,000 characters"),
        (gzip.compress(b"1 2\n" * 50_000) + line, "a line is over 64,000,000 characters"),
        ("<graphml>" + "<graph>" * 20_000, "nesting is over 256"),
        ("<gexf>" + "<a>" * 20_000, "nesting is over 256"),
        ("graph [ " + "a [ " * 20_000, "nesting is over 256"),
        ('{"nodes": ' + "[" * 200_000, "nested too deeply"),
        ("<gexf>" + "<a>" * 250 + "<b/>" * 300_000, "cut off"),
    ]
    paths = [write(content, f"{at}.txt") for at, (content, _) in enumerate(cases)]
    *errors, peak = subprocess.check_output(
        [sys.executable, "-c", PROGRAM, *paths], text=True
    ).splitlines()
    assert [cause in error for error, (_, cause) in zip(errors, cases, strict=True)] == [True] * 7
    assert int(peak) < 1e6


@pytest.mark.parametrize(
    "form",
    [
        '<graphml><graph>{}<node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>',
        '{{"nodes": ["a", "b"],{} "links": [{{"source": "a", "target": "b"}}]}}',
    ],
)
def test_a_document_on_one_line_has_no_limit(read, monkeypatch, form):
    monkeypatch.setattr(text, "MAX_LINE", 1000)
    monkeypatch.setattr(text, "BLOCK_BYTES", 500)
    assert read(form.format(" " * 5000)).m == 1
    with pytest.raises(fc.InputError, match="over 1,000 characters"):
        read("a" * 5000)
