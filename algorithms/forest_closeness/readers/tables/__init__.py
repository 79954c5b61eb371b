"""Delimited text: its rows, headers, columns, names and numbers."""
