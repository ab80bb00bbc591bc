"""The entry point of the installed `popcompare` command."""

import sys

from popcompare import _module_finder


def main() -> None:
    """Run the command. The process is ours, so our modules come before any others."""
    sys.path.insert(0, str(_module_finder.ROOT))
    import cli

    cli.main()
