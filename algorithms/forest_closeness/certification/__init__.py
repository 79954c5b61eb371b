"""Intervals for every diagonal entry, from local solutions and Gaussian probes.

docs/guarantees.md has the proof.
"""
