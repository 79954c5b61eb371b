"""Files that could be taken for another graph are read rightly, doubted aloud, or refused."""

# ruff: noqa: E501  (a file on each line)

import re
import warnings

import pytest

import forest_closeness as fc
from formats import edges_of, named

pytestmark = pytest.mark.usefixtures("either_scanner")
ABC, PATH = {"ab": 1, "bc": 1}, {(1, 2): 1, (2, 3): 1}
WEIGHTED, BIPARTITE = {"weighted": True}, {"bipartite": True}
GRAPHML = '<graphml>{}<graph edgedefault="undirected">{}</graph></graphml>'
PAIR = '<node id="a"/><node id="b"/>'
YED = '<node id="n{}"><data key="d"><y:ShapeNode><y:NodeLabel>{}</y:NodeLabel></y:ShapeNode></data></node>'
PAJEK = "*Vertices 3 / *Arcs / 1 2 / 2 3"


@pytest.mark.parametrize(
    ("content", "options", "n", "edges"),
    [
        ("a\tpp\tb / b\tpp\tc", {}, 3, ABC),
        ("a binds b c / d / c binds e", {}, 5, {"ab": 1, "ac": 1, "ce": 1}),
        ("1 pp 2 / 2 pd 3", {}, 3, PATH),
        ("a b friend / b c enemy", {}, 3, ABC),
        ("a,b,c / 0,1,0 / 1,0,1 / 0,1,0", {}, 3, ABC),
        (",c,b,a / a,,1, / b,1,,1 / c,,1,", {}, 3, ABC),
        ('"a" "b" "c" / "a" 0 1 0 / "b" 1 0 1 / "c" 0 1 0', {}, 3, ABC),
        ("id;1;2;3 / 1;0;0,5;0 / 2;0,5;0;2 / 3;0;2;0", WEIGHTED, 3, {(1, 2): 0.5, (2, 3): 2}),
        ("0 1 1 / 1 0 0 / 1 0 0", {}, 3, {(0, 1): 1, (0, 2): 1}),
        ("0.0e+00 5.0e-01 7.0e-01 / 5.0e-01 0.0e+00 0 / 7.0e-01 0 0", WEIGHTED, 3, {"01": 0.5, "02": 0.7}),
        ("1 2 3 / 2 3 4 / 3 4 5", WEIGHTED, 4, {"12": 3, "23": 4, "34": 5}),
        ("1 2 1 100 / 1 2 1 200 / 2 3 1 300 / 1 2 1 400", {}, 3, PATH),
        (",x,y,z / a,1,1,0 / b,0,1,1", {}, 5, {"ax": 1, "ay": 1, "by": 1, "bz": 1}),
        ("1 1 0 0 / 0 0 0 1", BIPARTITE, 6, {("left:0", "right:0"): 1, ("left:0", "right:1"): 1, ("left:1", "right:3"): 1}),
        ("DL N=3 / FORMAT = FULLMATRIX / DATA: / 0 1 0 / 1 0 1 / 0 1 0", {}, 3, PATH),
        ("dl n=3 format=lowerhalf diagonal=absent / labels: / a,b,c / data: / 1 / 0 1", {}, 3, ABC),
        ("dl n=3 / labels embedded / data: / a b c / a 0 1 0 / b 1 0 1 / c 0 1 0", {}, 3, ABC),
        ("DL n=4 / format = edgelist1 / labels embedded: / data: / a b 2 / b c", WEIGHTED, 4, {"ab": 2, "bc": 1}),
        ("dl n=3, format=nodelist1 / data: / 2 1 3", {}, 3, PATH),
        ("dl nr=2 nc=1 / row labels: / a c / column labels: / b / data: / 1 / 1", {}, 3, ABC),
        ("#Interaction ID\tInteractor A\tInteractor B / 101\t1\t2 / 102\t2\t3", {}, 3, PATH),
        ("# source, target, year, weight / 1,2,1999,5 / 2,3,2004,7", WEIGHTED, 3, {"12": 5, "23": 7}),
        ("p,q,year,score / a,b,1999,5 / b,c,2004,7", WEIGHTED, 3, {"ab": 5, "bc": 7}),
        ("start,end,source,target / 5,6,1,2 / 7,8,2,3", {}, 3, PATH),
        ("t,i,j / 20,1,2 / 40,1,2 / 60,2,3", {}, 3, PATH),
        ("20,1,2 / 40,1,2 / 60,2,3", {"columns": "2,3"}, 3, PATH),
        ("x:k:y:w / a:0:b:2 / b:0:c:3", {"columns": ("x", 3, "W"), "separator": ":"}, 3, {"ab": 2, "bc": 3}),
        ("userId,movieId,rating / 1,1,4 / 1,2,5 / 2,1,3", BIPARTITE, 4, {("left:1", "right:1"): 1, ("left:1", "right:2"): 1, ("left:2", "right:1"): 1}),
        ("# a / b 1 / c 1 / # c / b 1", {}, 3, {"ab": 1, "ac": 1, "bc": 1}),
        ("# first / 1 2 / # second / 2 3", {}, 3, PATH),
        ("1 2 3 4 / 2 3 / 3 / 4", {}, 4, {"12": 1, "13": 1, "14": 1, "23": 1}),
        ("a: b / b: c", {"format": "adjlist"}, 3, ABC),
        ("(0, 0) (0, 1) {} / (0, 1) (1, 1) {}", {}, 3, {("(0, 0)", "(0, 1)"): 1, ("(0, 1)", "(1, 1)"): 1}),
        ("a b {'weight':2}", WEIGHTED, 2, {"ab": 2}),
        ("a,b,{'weight': 2, 'strength': 3}", {"weight": "strength"}, 2, {"ab": 3}),
        ("5 3 / 1 2 / 2 3", {"header": True}, 3, PATH),
        ("3 / 1 2 / 2 3", {"header": True}, 3, PATH),
        ("0 5 1 / 1\t2\t1 / 2\t3\t1 / 3\t4\t1", {}, 6, {"05": 1, "12": 1, "23": 1, "34": 1}),
        ("source,target,weight / 1,2,5,1400000000 / 2,3,7,1400000001", WEIGHTED, 3, {"12": 5, "23": 7}),
        ('"from" "to" / "1" 1 2 / "2" 2 3', {}, 3, PATH),
        ("Zo\u00eb a / Zoe\u0308 b", {}, 3, {("Zo\u00eb", "a"): 1, ("Zo\u00eb", "b"): 1}),
        ("%%MatrixMarket matrix coordinate real general / 3 3 3 / 1 2 1 / 2 3 -1 / 1 3 0", {}, 3, PATH),
        ("%%MatrixMarket matrix coordinate real general / 2 2 3 / 1 2 1 / 1 2 1 / 2 1 2", WEIGHTED, 2, {"12": 2}),
        (f"*Partition p / *Vertices 3 / 1 / 1 / 2 / *Network n / {PAJEK}", {}, 3, PATH),
        (f"*Network n / {PAJEK} / *Vector v / *Vertices 3 / 1 / 2 / 3", {}, 3, PATH),
        ('*Vertices 3 / *Arcs :1 "likes" / 1: 1 2 / 2:2 3', {}, 3, PATH),
        ("*Vertices 3 / *Arcslist / -2 -1 3", {}, 3, PATH),
        ("% sym dynamic / 1 2 +1 / 2 3 +1 / 1 2 -1", {}, 3, {"23": 1}),
        ("% sym dynamic / 1 2 +1 30 / 2 1 -1 20 / 2 3 -1 9 / 2 3 +1 8", {}, 3, {"12": 1}),
        ("% sym positive / 1 2 1 / 2 1 1", WEIGHTED, 2, {"12": 2}),
        ("graph [ multigraph 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 1 ] edge [ source 2 target 1 weight 1 ] ]", WEIGHTED, 2, {"12": 2}),
        ("p edge 3 4 / e 1 2 / e 2 3", {}, 3, PATH),
        ("p min 2 1 / n 1 4 / a 1 2 0 7 3", WEIGHTED, 2, {"12": 7}),
        (GRAPHML.format("", YED.format(0, "a") + YED.format(1, "b") + '<edge source="n0" target="n1"/>'), {}, 2, {"ab": 1}),
        (GRAPHML.format("", PAIR + '<data key="x"><x:node id="c"/></data>'), {}, 2, {}),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 3}]}', WEIGHTED, 2, {"ab": 3}),
    ],
)  # fmt: skip
def test_the_right_graph_without_a_doubt(read, content, options, n, edges):
    with warnings.catch_warnings(action="error"):
        graph = read(content, **options)
    assert (graph.n, edges_of(graph)) == (n, named(edges))
    assert re.fullmatch(rf"read .+: {n} vertices, {len(edges)} (weighted )?edges?", graph.notes[-1])


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("20,1,2 / 40,1,2 / 60,2,3", "column 1 looks like a time.*--columns 2,3"),
        ("userId,movieId,rating / 1,1,4 / 1,2,5 / 2,1,3", "--bipartite"),
        ("5 3 / 1 2 / 2 3 / 3 4", "line 1 may be sizes"),
    ],
)
def test_a_doubt_is_a_warning(read, content, doubt):
    with pytest.warns(fc.InputWarning, match=doubt):
        assert re.search(doubt, read(content).notes[0])


@pytest.mark.parametrize(
    ("content", "n", "note"),
    [
        ("Alder b / ALDER b", 3, "'Alder' and 'ALDER' are different vertices"),
        ("source,target,weight / 1,2,5,1400000000 / 2,3,7,1400000001", 3, "names 3 of 4 columns"),
        ("t,i,j / 20,1,2", 2, "read an edge list, columns 'i', 'j': 2 vertices, 1 edge"),
    ],
)
def test_a_note_says_what_was_taken(read, content, n, note):
    graph = read(content)
    assert graph.n == n and note in " ".join(graph.notes)


@pytest.mark.parametrize(
    ("content", "options", "advice"),
    [
        ("a;b;c / b;c;d", {}, "--columns.*--format adjlist"),
        ("node1\tnode2\tfusion\tcombined_score / a\tb\t0\t0.9 / b\tc\t0.1\t0.7", WEIGHTED, "--columns"),
        ("source,target,year / a,b,1999", WEIGHTED, "--columns"),
        ("source,target,weight / a,b,1,5 / b,c,2,25", WEIGHTED, "decimal comma"),
        ("0,0,1 / 1,0,2 / 2,1,2 / 3,2,3", {}, "--columns 2,3"),
        ("1 2 3 / 2 1 3 / 3 1 2", {}, "--format adjlist or --format edgelist"),
        ("1 1 0 0 / 0 0 0 1", {}, "--bipartite"),
        ("0 1 1 / 1 0 nan / 1 1 0", {}, "row 2, column 3"),
        ("a b", {"columns": "1,3"}, "there is no column"),
        ("a b", {"columns": "1,1"}, "must differ"),
        ("a b", {"separator": "::"}, "one character"),
        (PAJEK, {"columns": "1,2"}, "--columns does not apply"),
        (PAJEK, BIPARTITE, "--bipartite does not apply"),
        ("dl n=2 nm=2 / data: / 0 1 1 0 0 1 1 0", {}, "2 matrices"),
        ("dl n=2 / data: / 0 1 1 0 1", {}, "left over"),
        (">>graph6<<Bg", {}, "graph6"),
        ("/* by a tool */ / graph { / a -- b / }", {}, "DOT"),
        (GRAPHML.format('<key id="w" for="graph" attr.name="weight"><default>5</default></key>', PAIR + '<edge source="a" target="b"/>'), WEIGHTED, "no weight"),
    ],
)  # fmt: skip
def test_what_cannot_be_told_is_refused_with_advice(read, content, options, advice):
    with pytest.raises(fc.InputError, match=advice):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (",A,B,C / a,0,1.5,0 / b,1.5,0,2 / c,0,2,0", "differ in case"),
        (",a,b,c / ,km,km,km / a,0,1.5,0 / b,1.5,0,2 / c,0,2,0", "'km' does not belong"),
        ("c,b,a, / 0,1.5,0,a / 2,0,1.5,b / 0,2,0,c", "row labels in column 4"),
    ],
)
def test_a_labelled_matrix_with_a_flaw_is_refused(read, content, cause):
    with pytest.raises(fc.InputError, match=cause):
        read(content, "graph.csv")


@pytest.mark.parametrize(
    ("content", "offered"),
    [
        ("i,j,calls / 1,2,20 / 1,3,40", True),
        ("i,j,kind,calls,time / 1,2,kin,20,7 / 1,3,work,40,8", True),
        ("1 2 20 / 1 3 40", True),
        ("t,i,j / 20,1,2 / 40,1,3", False),
        ("i,j,time / 1,2,20 / 1,3,40", False),
        ("i,j,calls,texts / 1,2,20,5 / 1,3,40,6", False),
        ("i,j,kind / 1,2,kin / 1,3,work", False),
        ("1 2 kin / 1 3 work", False),
    ],
)
def test_weighted_is_offered_just_where_it_works(read, either_scanner, content, offered):
    assert sum("--weighted would use it" in note for note in read(content).notes) == offered
    if offered:
        assert sorted(read(content, weighted=True).strengths()) == [20, 40, 60]
    else:
        with pytest.raises(fc.InputError):
            read(content, weighted=True)


def test_several_candidates_for_the_weight_are_named(read):
    (note,) = [n for n in read("i,j,calls,texts / 1,2,20,5 / 1,3,40,6").notes if "weight" in n]
    assert "not used" in note and "from 'calls', 'texts', as W in --columns" in note


def test_a_row_of_names_may_leave_out_its_time(read):
    assert read("source target time / a b 20 / b c / c d 40").m == 3
