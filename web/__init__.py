"""The server around the pages: their shell, callback and cache, and the routes for files."""

import popcompare  # noqa: F401 (it keeps the names of earlier releases working)
