"""The launcher. Importing it makes `core`, `app` and `cli` importable.

In a wheel they lie inside this folder; in a checkout, beside it.
"""

import sys
from pathlib import Path

_here = Path(__file__).resolve().parent
_root = str(_here if (_here / "core").is_dir() else _here.parent)
if _root not in sys.path[:1]:
    sys.path.insert(0, _root)


def main() -> None:
    import cli

    cli.main()
