"""The server around the pages: their frame, their drawing, and the routes that return files."""

import popcompare  # noqa: F401 (it keeps the names of earlier releases working)
