# The paper's grid, on the graphs that the catalogue lists for this profile.
# A run that asks for more cores than there are is shown as not run.
variants:
  - {axis: eps, enum: [0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]}
  - {axis: threads, enum: [2, 4, 8, 16, 24]}
  - {axis: ranks, enum: [2]}
  - {axis: k, enum: [200, 400, 600]}

matrix:
  include:
    - {experiments: [truth, exact, truncated, certified, auto], instsets: [diagonal], axes: []}
    - &trees
      experiments: [ust, networkit]
      instsets: [diagonal]
      axes: [eps]
      variants: ['eps:0.05', 'eps:0.1', 'eps:0.2', 'eps:0.3', 'eps:0.4', 'eps:0.5']
    - &solves
      experiments: [jlt-cpp, jlt-julia, jlt-julia-signs]
      instsets: [diagonal]
      axes: [eps]
      variants: ['eps:0.1', 'eps:0.2', 'eps:0.3', 'eps:0.4', 'eps:0.5']
    - &threads
      experiments: [ust]
      instsets: [diagonal]
      axes: [eps, threads]
      variants: ['eps:0.05']
    - &ranks {experiments: [ust], instsets: [diagonal], axes: [eps, ranks], variants: ['eps:0.1']}
    # What a verdict on speed rests on. A method's best run may be at any epsilon.
    - {<<: *trees, instsets: [judged], repetitions: 3}
    - {<<: *solves, experiments: [jlt-cpp, jlt-julia], instsets: [judged], repetitions: 3}
    - {<<: *threads, instsets: [judged], repetitions: 3}
    - {<<: *ranks, instsets: [judged], repetitions: 3}
    - experiments: [networkit]
      instsets: [judged]
      axes: [eps, threads]
      variants: ['eps:0.05', 'threads:24']
      repetitions: 3
    - experiments: [ust-vr]
      instsets: [diagonal]
      axes: [eps]
      variants: ['eps:0.01', 'eps:0.05', 'eps:0.1']
    - {experiments: [group, group-dense], instsets: [labelled], axes: [k]}
    - {experiments: [classify], instsets: [labelled, labelled-lcc], axes: [k], variants: ['k:600']}
