"""The cost model's constants: seconds on one core for each unit of work.

Only their ratios matter. They are fixed, so that no choice depends on a clock. Every predicted time
is linear in them, and `make bench BENCH=costs` fits them afresh to the machine at hand.
"""

# Ordering and analysis, at the least, for a vertex. Minimum degree, for an entry that it scans.
ANALYSED_VERTEX, SCANNED_ENTRY = 4e-7, 1.1e-8
# Nested dissection, for a vertex and for an edge on each of log2(n) levels.
DISSECTED_VERTEX, DISSECTED_EDGE = 7e-8, 6e-8
# Factorisation and selected inversion: a panel, one of its rows, an operation in BLAS, and an entry
# that is scattered or gathered.
PANEL, PANEL_ROW, FLOP, MOVED_ENTRY = 2e-7, 6e-8, 2.2e-11, 2e-9
# An entry of the dense core that one pair's substitution passes.
SUBSTITUTED_ENTRY = 3e-10
# A vertex or edge in `truncated` at its usual tolerance, in reducing a graph to its core, and in
# one iteration of a block of conjugate gradients.
TRUNCATED_ITEM, REDUCED_ITEM, SWEPT_ITEM = 3e-7, 3e-7, 9e-9
# The local solutions for 1%: an edge before the pilot, and a step that the pilot has counted.
REFINED_EDGE, REFINING_STEP = 8e-7, 5.2e-9
# The local solution for an edge's own value within 5%, before the pilot.
EDGE_FORM = 4e-6
# A random forest: a step of a walk, and an edge in the estimator of `ust-vr`.
WALKING_STEP, SAMPLED_EDGE = 1e-8, 2e-9
