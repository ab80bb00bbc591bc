"""The record of how a file is read: proposed, corrected, saved and applied."""
