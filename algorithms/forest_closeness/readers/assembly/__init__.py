"""From what a format holds to a graph."""
