"""Predicted costs, and the one choice among elimination, proof and sampling. It runs no method."""
