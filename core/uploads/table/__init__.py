"""From a sheet's cells to a table: its header, columns, dates and numbers."""
