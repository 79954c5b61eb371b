"""What commit 6e4d1ff released. Lines may be added here, but never changed or removed."""

import dataclasses
import inspect
import subprocess

import pytest

import forest_closeness as fc
from conftest import ROOT
from forest_closeness.cli.parsing import parse
from instances.catalogue import _entry, catalogue, lookup

# Positional arguments in their order, and after the star the keywords.
CALLS = {
    "as_graph": "source * weighted",
    "closeness": "graph method * alpha epsilon delta seed threads tol top weighted progress comm",
    "get_method": "name *",
    "group_closeness": "graph k * method alpha threads weighted progress",
    "group_farness": "graph vertices * method alpha threads weighted",
    "method_names": "*",
    "read_graph": "path * weighted format encoding header",
    "register": "name * obstacle distributed",
    "sample_forests": "graph parameters count *",
    "Accuracy": "kind epsilon delta check note *",
    "Estimate": "diagonal accuracy samples details method seconds peak_bytes *",
    "Graph": "indptr indices weights labels notes *",
    "Group": "vertices indices farness method accuracy *",
    "Parameters": "alpha epsilon delta seed threads tol progress comm *",
    "Result": "labels diagonal farness closeness method accuracy samples details top *",
    "Top": "indices vertices rank tied_beyond certified *",
}
MEMBERS = {
    "Graph": "from_edges n m weighted csr degrees strengths components adjacency edges vertex",
    "Group": "columns to_frame",
    "Parameters": "check_scale",
    "Result": "ranking columns to_frame",
}
READING = "g --weighted --format csv --encoding utf-8 --header --no-header"
COMPUTING = "--alpha 2 --threads 1 -o f --output f"
COMMANDS = [
    f"rank {READING} {COMPUTING} --method ust --epsilon .1 --delta .1",
    "rank g --seed 1 --tol .1 --top 3 --mpi",
    f"group {READING} {COMPUTING} -k 2 --method truncated",
    f"info {READING}",
    "init folder",
]
LAUNCH = "LAUNCHER QUEUE TIMEOUT"
TARGETS = {
    **dict.fromkeys(["help", "setup", "julia", "test", "lint", "slurm-check"], ""),
    "instances": "PROFILE",
    "figures": "PROFILE",
    "bench": "BENCH",
    "reproduce": f"PROFILE THREADS {LAUNCH}",
    "run": f"METHOD INSTANCE EPS ALPHA TOL THREADS RANKS K {LAUNCH}",
    "compare": f"VARIANT PROFILE REPETITIONS {LAUNCH}",
}
KEYS = """kind alias profiles paper_size credit replaces konect snap networkrepository geofabrik url
files sha256 path generator largest_component_of weighted format"""
GRAPHS = """loc-brightkite_edges brightkite douban soc-Epinions1 epinions slashdot-zoo gowalla
petster-cat-household wikipedia_link_fy loc-gowalla_edges wikipedia_link_an wikipedia_link_ga
petster-dog-household livemocha mauritania turkmenistan cyprus canary-islands albania benin georgia
latvia somalia ethiopia tunisia soc-LiveJournal1 wikipedia_link_fr orkut-links dimacs10-uk-2002
wikipedia_link_en slovakia netherlands greece spain great-britain dach africa cora cora-lcc citeseer
citeseer-lcc road-luxembourg-osm luxembourg road-usroads-48 usroads dimacs9-NY smoke-power-law
smoke-grid smoke-communities smoke-communities-lcc generated-power-law-60k generated-power-law-150k
generated-grid-110k generated-grid-125k generated-communities-a generated-communities-a-lcc
generated-communities-b generated-communities-b-lcc"""


@pytest.mark.parametrize("name", CALLS)
def test_every_call_still_binds(name):
    positional, keywords = map(str.split, CALLS[name].split("*"))
    signature = inspect.signature(getattr(fc, name))
    bound = signature.bind(*positional, **{keyword: keyword for keyword in keywords})
    assert name in fc.__all__ and all(key == value for key, value in bound.arguments.items())
    assert all(hasattr(getattr(fc, name), member) for member in MEMBERS.get(name, "").split())


def test_the_errors_formats_and_methods():
    errors = {"InputError": ValueError, "TooLargeError": MemoryError, "UnavailableError": Exception}
    for name, builtin in errors.items():
        assert issubclass(getattr(fc, name), fc.ForestClosenessError)
        assert issubclass(getattr(fc, name), builtin)
    assert {*errors, "ForestClosenessError", "FORMATS"} <= set(fc.__all__)
    formats = "edgelist csv tsv snap konect mtx metis dimacs pajek gml graphml osm"
    assert set(formats.split()) <= set(fc.FORMATS)
    assert {"auto", "cg", "exact", "truncated", "ust", "ust-vr"} <= set(fc.method_names())


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_still_taken(command):
    assert parse(command.split()).command.__name__ == command.split()[0]


@pytest.mark.parametrize("target", TARGETS)
def test_every_make_target_still_takes_its_variables(target):
    values = [f"{name}=value-of-{name}" for name in TARGETS[target].split()]
    command = ["make", "--dry-run", target, *values]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert not done.stderr and all(value.partition("=")[2] in done.stdout for value in values)


def test_the_catalogues_keys_and_graphs():
    keys = {field.name for field in dataclasses.fields(_entry("g", {"path": "g.txt"}))}
    assert set(KEYS.split()) <= keys
    assert all(lookup(name).name in catalogue() for name in GRAPHS.split())
