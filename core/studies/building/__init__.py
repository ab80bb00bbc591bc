"""Building the built-in studies from their files, and keeping them on disk."""
