"""What a report holds, as plain data. `printing` lays it out."""
