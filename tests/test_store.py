"""Stored results outlive edits, upgrades and mistakes."""

import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile

import numpy as np
import pytest

import made_up
from conftest import ROOT
from test_faults import EXACT, HOLD, wait_until


def launched(output):
    return [line.split()[2].rstrip(";") for line in output.splitlines() if "] running " in line]


def statuses(suite, profile="tiny"):
    return suite.table("runs", profile).set_index("method")["status"].to_dict()


def test_a_result_stays_until_it_is_replaced_and_returns_with_its_code(suite):
    suite.variant("mine", EXACT)
    suite.tiny("{experiments: [mine, truth], axes: []}")
    assert launched(suite.make("reproduce", "PROFILE=tiny")) == ["truth/tiny", "mine/tiny"]
    first, stored = suite.record("mine/tiny"), suite.results()

    suite.variant("mine", HOLD)
    suite.write("hold", "")
    launch = suite.start("reproduce", "PROFILE=tiny")
    wait_until((suite.folder / "holding").exists)
    launch.kill()
    launch.communicate()
    assert suite.record("mine/tiny") == first and suite.results() == stored

    suite.variant("mine", "raise ValueError('no good')")
    assert "FAILED mine/tiny" in suite.make("reproduce", "PROFILE=tiny", succeeds=False)
    assert statuses(suite) == {"mine": "ok, from older code", "truth": "ok"}
    assert suite.table("beyond-the-paper")["older code"].tolist() == ["mine"]
    assert "come from older code" in (suite.folder / "plots/tiny/report.html").read_text()

    suite.variant("mine", EXACT.replace("exact", "cg"))
    assert launched(suite.make("run", "METHOD=mine", "INSTANCE=tiny")) == ["mine/tiny"]
    assert suite.record("mine/tiny")["code"] != first["code"]
    suite.variant("mine", f"# A comment.\n    {EXACT}")
    assert not launched(suite.make("run", "METHOD=mine", "INSTANCE=tiny"))
    assert suite.record("mine/tiny") == first


def test_a_graph_has_changed_only_if_its_arrays_have(suite):
    run = ("run", "METHOD=cg", "INSTANCE=tiny")
    suite.tiny("{experiments: [cg, truth], axes: []}")
    suite.edit(
        "instances/catalogue.yml", "path: tiny.txt", "generator: {model: road_like, n: 50, seed: 1}"
    )
    suite.make(*run)
    suite.edit("instances/generators.py", "_CHUNK = 1 << 22", "_CHUNK = 1 << 21  # Halved.")
    suite.edit("experiments/tasks/truth.py", "_SAMPLE = 48", "_SAMPLE = 24")
    assert "all 2 - - - -" in " ".join(suite.make("status", "PROFILE=tiny").split())

    suite.edit("instances/generators.py", "mean_degree: float = 2.6", "mean_degree: float = 3.6")
    assert "due: cg/tiny, truth/tiny: its graph has changed" in suite.make("status", "PROFILE=tiny")
    suite.edit("instances/generators.py", "mean_degree: float = 3.6", "mean_degree: float = 2.6")

    values = suite.folder / "output/cg/tiny.npy"
    whole = values.read_bytes()
    values.write_bytes(whole[:-8])
    assert launched(suite.make(*run)) == ["cg/tiny"] and values.read_bytes() == whole


def test_a_change_reaches_exactly_the_methods_that_use_it(suite):
    script = "from experiments.tasks.dispatch import *; print(*map(code_fingerprint, {!r}))"
    names = ["ust", "ust-vr", "exact", "truncated", "networkit", "jlt-cpp", "neighbour", "a", "b"]

    def fingerprints():
        environment = {**os.environ, "PYTHONPATH": "algorithms"}
        command = [sys.executable, "-c", script.format(names)]
        return subprocess.check_output(command, cwd=suite.folder, env=environment).split()

    suite.copy("algorithms/forest_closeness")
    suite.write("algorithms/variants/_shared.py", "import deeper\nSCALE = 11\n")
    suite.write("algorithms/variants/deeper.py", "STEP = 11\n")
    suite.variant("a", "from _shared import SCALE")
    suite.variant("b", "from . import _shared")
    before, library = fingerprints(), "algorithms/forest_closeness"
    for file, old, affected in [
        (f"{library}/sampling/forests.py", "0xA076", ["ust", "ust-vr", "neighbour"]),
        (f"{library}/elimination/symbolic.py", "= 192", ["exact"]),
        ("competitors/jlt_cpp/jlt.cpp", "FCGRAPH1", ["jlt-cpp"]),
        ("algorithms/variants/_shared.py", "11", ["a", "b"]),
        ("algorithms/variants/deeper.py", "11", ["a", "b"]),
        ("experiments/tasks/measure.py", "perf_counter() - start", names),
        ("instances/generators.py", "1 << 22", []),
    ]:
        suite.edit(file, old, old[:-1] + "0")
        after = fingerprints()
        assert [n for n, a, b in zip(names, before, after, strict=True) if a != b] == affected
        before = after


def store_as_first_released(suite, path, values, details=(), **parameters):
    """A run in format 1, as docs/formats.md had it at the first release."""
    experiment = path.partition("/")[0].partition("~")[0]
    buffer = io.BytesIO()
    np.save(buffer, values)
    record = {"format": 1, "status": "ok", "experiment": experiment, "repetition": 0}
    record |= {"parameters": made_up.DEFAULTS | parameters, "provenance": made_up.PROVENANCE}
    record |= {"code": "0123456789abcdef", "seconds": 2.0, "peak_bytes": 10**6}
    record["instance"] = {
        "name": path.rpartition("/")[2],
        "vertices": 4,
        "edges": 3,
        "checksum": "c",
    }
    record |= {"details": dict(details), "method": experiment}
    record["values_sha256"] = hashlib.sha256(buffer.getvalue()).hexdigest()
    place = suite.folder / "output" / ".stale" if path.count("/") > 1 else suite.folder / "output"
    (place / path).parent.mkdir(parents=True, exist_ok=True)
    (place / f"{path}.npy").write_bytes(buffer.getvalue())
    (place / f"{path}.json").write_text(json.dumps(record))


def test_a_store_of_the_first_release_is_drawn_and_its_jlt_is_named_rightly(suite):
    truth = made_up.TRUTH
    store_as_first_released(suite, "truth/douban", truth)
    store_as_first_released(suite, "ust~eps:0.1/douban", truth + 0.01, eps=0.1)
    store_as_first_released(suite, "ust~eps:0.5,tol:0.01/douban", truth + 0.2, eps=0.5, tol=0.01)
    store_as_first_released(suite, "ust~eps:0.4/2026-01-02/douban", truth + 0.04, eps=0.4)
    store_as_first_released(suite, "jlt-julia~eps:0.1/douban", truth - 0.03, eps=0.1)
    suite.make("figures", "PROFILE=quick")
    runs = suite.table("runs", "quick").dropna(subset="max_error")
    assert list(zip(runs["method"], runs["max_error"].round(9), strict=True)) == [
        ("jlt-julia-signs", 0.03),
        *(("ust", error) for error in (0.01, 0.04, 0.2)),
    ]
    assert set(runs["status"]) == {"ok, from older code"}
    assert suite.table("table1", "quick")["JLT KT"].isna().all()

    assert "forgot 1 run" in suite.make("forget", "METHOD=jlt-julia", "EPS=0.1")
    assert "jlt-julia-signs~eps:0.1/douban" in suite.make("status", "PROFILE=smoke")


def test_the_released_store_draws_every_table_and_figure(suite, shared):
    with tarfile.open(shared / "released" / "smoke-store-v1.tar.xz") as archive:
        archive.extractall(suite.folder, filter="data")
    suite.make("figures")
    drawn = {path.name.partition("-")[0] for path in (suite.folder / "plots/smoke").iterdir()}
    assert {"table1.md", "table2", "table3", "table4", "pareto.png"} <= drawn
    assert {f"figure{number}" for number in range(1, 7)} <= drawn
    assert suite.table("runs", "smoke")["seconds"].notna().sum() == 23


def test_the_committed_plots_are_redrawn_but_never_with_less(suite):
    if not (ROOT / "plots/paper/data.json").exists():
        pytest.skip("the paper profile has not been drawn here")
    folder = suite.folder / "plots/paper"
    folder.mkdir(parents=True)
    shutil.copy(ROOT / "plots/paper/data.json", folder)
    store_as_first_released(suite, "truth/douban", made_up.TRUTH)
    assert "plots/paper-partial/report.html" in suite.make("figures", "PROFILE=paper")
    for name in ("data.json", "table1.md", "claims.md"):
        assert (folder / name).read_text() == (ROOT / "plots/paper" / name).read_text()
    assert (folder / "pareto.png").exists()


def test_forget_removes_what_it_is_told_to_and_no_more(suite):
    for path in ("gone/douban", "gone/2026-01-02/douban", "gone/cora", "cg/douban"):
        store_as_first_released(suite, path, made_up.TRUTH)
    assert "say which runs" in suite.make("forget", succeeds=False)
    assert "no stored run" in suite.make("forget", "METHOD=gone", "EPS=0.1", succeeds=False)
    assert "forgot 1 run" in suite.make("forget", "METHOD=gone", "INSTANCE=douban")
    left = {str(p.relative_to(suite.folder / "output")) for p in suite.folder.rglob("*.npy")}
    assert left == {"gone/cora.npy", "cg/douban.npy"}
