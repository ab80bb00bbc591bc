"""Bytes at rest: the caches, their keys, and the container for all that is stored."""
