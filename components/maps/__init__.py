"""What all maps share, on the screen and in files."""
