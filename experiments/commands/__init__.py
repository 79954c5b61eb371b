"""What the make targets do. This is the only part of the suite that knows `analysis`."""
