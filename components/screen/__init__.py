"""Figures and controls as Dash components."""
