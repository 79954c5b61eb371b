"""Metrics, tables, figures and the report. It is given runs, and knows nothing of their store."""
