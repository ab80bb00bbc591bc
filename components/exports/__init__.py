"""A figure or table as a file."""
