"""The papers' tables, recomputed beside the published ones. A file for each paper.

Published figures are only ever displayed: nothing is fitted to them.
"""
