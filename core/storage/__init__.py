"""Storage: the caches, their keys, and the binary container for everything that is stored."""
