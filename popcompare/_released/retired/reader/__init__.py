"""The released steps of the reader of users' files that have no counterpart in its mapping."""
