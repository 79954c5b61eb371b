"""What one run computes, and how it is timed."""
