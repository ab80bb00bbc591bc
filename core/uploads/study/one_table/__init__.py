"""A study from one table of areas and their populations by year."""
