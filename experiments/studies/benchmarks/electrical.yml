title: Electrical closeness
description:
  The peers are NetworKit's ApproxElectricalCloseness and networkx's
  current_flow_closeness_centrality. Errors are those of the diagonal. NetworKit takes minutes, so
  it runs only once. Its number of trees grows with the square of the graph's radius, which makes it
  especially slow on the power grid.
task: electrical
timeout: 600
graphs: [brightkite-lcc, epinions-lcc, power-grid]
methods:
  auto: {}
  networkit: {eps: 0.3, repetitions: 1}
  networkx: {graphs: [power-grid]}
repetitions: 3
tables:
  table:
    columns: [used, seconds, max_relative_error]
    against: networkit
