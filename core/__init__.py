"""Data, methods and scoring. Nothing here knows about pages or plots."""
