"""How large a user's files may be. Each limit is far above real use."""

from core.errors import UserError

MEGABYTE = 2**20
FILE_BYTES = 50 * MEGABYTE
UNPACKED_BYTES = 200 * MEGABYTE
FILES = 300
ROWS = 1_000_000
COLUMNS = 500
CELLS = 4_000_000
AREAS = 200_000
STORED_VALUES = 30_000_000
VERTICES = 2_000_000
ESTIMATES = 40
YEARS = 150
NAME_LENGTH = 120


def check(amount: int, limit: int, what: str, name: str) -> None:
    """Raise `UserError` if the file `name` has an `amount` of `what` above the limit."""
    if amount > limit:
        size = f"{limit // MEGABYTE} MB" if "bytes" in what else f"{limit:,}"
        raise UserError(f"{name} has too many {what}: the limit is {size}.")


def describe_limits() -> str:
    """Return the main limits as a sentence for users."""
    return (
        f"Up to {FILE_BYTES // MEGABYTE} MB ({UNPACKED_BYTES // MEGABYTE} MB unpacked), {ROWS:,}"
        f" rows, {COLUMNS} columns, {CELLS:,} cells in a file, and {VERTICES:,} vertices."
    )
