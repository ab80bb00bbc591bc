"""Released code that only other people's programs still call. Nothing living imports it."""
