"""Figures as files, drawn by matplotlib: no browser is needed."""
