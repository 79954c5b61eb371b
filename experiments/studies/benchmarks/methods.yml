title: truncated, ust-vr and exact beside NetworKit at epsilon 0.1
description:
  All preprocessing is timed. NetworKit takes minutes on the larger graphs, so it runs only once.
graphs: [brightkite, douban, epinions, usroads, dimacs9-NY, luxembourg, web-Stanford]
methods:
  truncated: {}
  ust-vr: {eps: 0.1}
  exact: {}
  networkit: {eps: 0.1, repetitions: 1}
repetitions: 6
tables:
  table:
    columns: [seconds, kendall_tau, max_error, max_relative_error]
    against: networkit
