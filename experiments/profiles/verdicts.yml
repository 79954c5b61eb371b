# The runs that decide the verdicts on speed in plots/paper/, three times each.
instances:
  - set: [diagonal]
    repo: local
    items:
      - {name: loc-brightkite_edges, files: []}
      - {name: douban, files: []}
      - {name: soc-Epinions1, files: []}
      - {name: slashdot-zoo, files: []}
      - {name: loc-gowalla_edges, files: []}
  # UST's best run on this graph is at 0.1. It counts as that only beside a run at 0.05.
  - set: [diagonal, coarser]
    repo: local
    items:
      - {name: petster-cat-household, files: []}

variants:
  - {axis: eps, enum: [0.05, 0.1, 0.4, 0.5]}

matrix:
  include:
    - {experiments: [truth], axes: []}
    - &trees
      experiments: [ust, networkit]
      axes: [eps]
      variants: ['eps:0.05', 'eps:0.4']
      repetitions: 3
    - {<<: *trees, instsets: [coarser], variants: ['eps:0.1']}
    - {experiments: [jlt-julia], axes: [eps], variants: ['eps:0.1'], repetitions: 3}
    # Shows which implementation of JLT is the faster on this machine.
    - {experiments: [jlt-cpp, jlt-julia], axes: [eps], variants: ['eps:0.5']}
