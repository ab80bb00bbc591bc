"""Controls, tables, figures and exports: everything between results and a page or file."""
