"""The estimates that an office publishes: chosen, controlled, corrected and rounded."""
