"""A reader for each publisher's file format."""
