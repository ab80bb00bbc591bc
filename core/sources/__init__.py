"""The publishers' files: what they are, where they come from, and a reader for each format."""
