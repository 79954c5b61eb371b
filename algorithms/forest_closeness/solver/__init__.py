"""Iterative solvers: conjugate gradients, and for directed graphs GMRES."""
