"""A user's indicators and totals."""
