"""Profiles, and launching their runs through SimExPal, here or on Slurm."""
