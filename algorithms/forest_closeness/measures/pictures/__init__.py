"""A result for the eye: as a figure, and as a table in a notebook."""
