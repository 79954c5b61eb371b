"""Conjugate gradients on I + alpha L."""
