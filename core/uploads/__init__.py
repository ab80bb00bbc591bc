"""Users' own estimates, indicators and studies: reading, storing and attaching them."""
