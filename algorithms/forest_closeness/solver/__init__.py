"""Conjugate gradients on shift I + alpha L."""
