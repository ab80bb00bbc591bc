"""The `popcompare` command. Each module in `commands` adds its own."""

import sys

from commands import application, overview, terminal
from core import allocators, plugins
from core.errors import UserError


def main() -> None:
    """Run the command in `sys.argv`. A UserError is printed, and the exit status is 2."""
    allocators.limit_allocators()
    terminal.replace_unencodable_characters()
    if set(sys.argv[1:]) <= {"--help", "--version"}:
        overview()(prog_name="popcompare")  # this exits
    plugins.load("commands")
    try:
        application(prog_name="popcompare")
    except UserError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
