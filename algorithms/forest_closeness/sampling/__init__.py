"""Random spanning forests, and how many the paper draws."""
