"""A whole study of the user's, to and from tables."""
