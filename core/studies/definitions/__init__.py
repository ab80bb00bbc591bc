"""The built-in studies, a file for each."""
