# The paper's large networks. They have no ground truth, so only times are reported.
# The paper's setting is `make reproduce PROFILE=large LAUNCHER=slurm THREADS=24`.
variants:
  - {axis: eps, enum: [0.1, 0.3]}
  - {axis: ranks, enum: [2, 4, 8, 16]}

matrix:
  include:
    - {experiments: [auto, certified], axes: []}
    - {experiments: [certified], axes: [ranks]}
    - {experiments: [ust], axes: [eps]}
    - {experiments: [ust], axes: [eps, ranks]}
