"""From a table's rows to a study's areas."""
