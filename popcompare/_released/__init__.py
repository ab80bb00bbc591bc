"""Keeps the names of earlier releases working, apart from the living code.

`old_names.txt` is the one table of them, `finder` serves it, and `retired/` holds the released
functions that the living code no longer has any use for.
"""
