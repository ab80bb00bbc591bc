"""Analyses that run the engine again: at other censuses, with other settings, and as what-ifs."""
