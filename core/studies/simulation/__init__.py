"""An invented nation, and the imperfect records that are kept of it."""
