"""Controls, tables, figures and exports: everything between results and a page or file."""

import popcompare  # noqa: F401 (it keeps the names of earlier releases working)
