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
    - experiments: [ust, networkit]
      instsets: [diagonal]
      axes: [eps]
      variants: ['eps:0.05', 'eps:0.1', 'eps:0.2', 'eps:0.3', 'eps:0.4', 'eps:0.5']
    - experiments: [jlt-cpp, jlt-julia, jlt-julia-signs]
      instsets: [diagonal]
      axes: [eps]
      variants: ['eps:0.1', 'eps:0.2', 'eps:0.3', 'eps:0.4', 'eps:0.5']
    - {experiments: [ust], instsets: [diagonal], axes: [eps, threads], variants: ['eps:0.05']}
    - {experiments: [ust], instsets: [diagonal], axes: [eps, ranks], variants: ['eps:0.1']}
    - experiments: [ust-vr]
      instsets: [diagonal]
      axes: [eps]
      variants: ['eps:0.01', 'eps:0.05', 'eps:0.1']
    - {experiments: [group, group-dense], instsets: [labelled], axes: [k]}
    - {experiments: [classify], instsets: [labelled, labelled-lcc], axes: [k], variants: ['k:600']}
