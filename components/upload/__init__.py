"""A browser's upload, from its files to something stored."""
