"""A user's own population estimates."""
