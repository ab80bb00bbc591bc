"""Sizes that the operator sets in the environment."""

import os

from core.errors import UserError


def size_in_bytes(name: str, default: float) -> int:
    """Return, in bytes, the size that an environment variable or `default` gives in megabytes."""
    try:
        return int(float(os.environ.get(name) or default) * 2**20)
    except (ValueError, OverflowError):
        raise UserError(
            f"{name} must be a number of megabytes, not “{os.environ[name]}”."
        ) from None
