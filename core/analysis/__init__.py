"""The engine run again: at other censuses, with other settings, and into the future."""
