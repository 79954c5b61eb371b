# Every experiment, on the small generated graphs that the catalogue lists for this profile.
# Starting Python takes most of a run's time, so most experiments run on one graph only.
variants:
  - {axis: eps, enum: [0.1, 0.4]}
  - {axis: threads, enum: [2]}
  - {axis: ranks, enum: [2]}
  - {axis: k, enum: [200]}

matrix:
  include:
    - {experiments: [truth], instsets: [diagonal], axes: []}
    - {experiments: [ust, jlt-cpp], instsets: [diagonal], axes: [eps]}
    - {experiments: [exact, cg, truncated, certified, auto], instsets: [complex], axes: []}
    - {experiments: [ust], instsets: [complex], axes: [eps, threads], variants: ['eps:0.1']}
    - {experiments: [ust], instsets: [complex], axes: [eps, ranks], variants: ['eps:0.1']}
    - experiments: [ust-vr, jlt-julia, jlt-cpp-signs, networkit]
      instsets: [complex]
      axes: [eps]
      variants: ['eps:0.1']
    - {experiments: [group, group-dense], instsets: [labelled], axes: [k]}
    - {experiments: [classify], instsets: [labelled, labelled-lcc], axes: [k]}
