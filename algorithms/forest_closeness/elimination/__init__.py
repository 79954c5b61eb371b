"""Gaussian elimination on a system, and selected inversion.

The matrix is held as conductances s_ij >= 0 (its negated off-diagonal entries) and each row's
ground (its row sum), which an eliminated vertex passes on. A pivot is the ground plus the row's
conductances. No step subtracts, so every result is accurate to rounding relative to its own size,
for any alpha and weights. This is the idea of Grassmann, Taksar and Heyman.
"""
