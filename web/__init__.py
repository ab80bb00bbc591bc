"""The server around the pages: their frame, their drawing, and the routes that return files."""
