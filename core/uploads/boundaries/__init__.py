"""A user's boundary files, and their join to a study's areas."""
