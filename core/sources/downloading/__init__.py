"""Getting the source files: from their publishers, from second copies, or from an archive."""
