"""Worked examples on real files."""
