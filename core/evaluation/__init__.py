"""Scoring estimates against a count: measures, groupings and intervals."""
