"""A script that downloads and builds the named studies, printing each status as a JSON line.

If the server that reads those lines has exited, the next write ends this process too.
"""

import contextlib
import json
import sys
from dataclasses import asdict

from core.errors import UserError
from core.studies import catalog
from core.studies.building import background_build


def main(ids: list[str]) -> None:
    """Download and build the studies with these ids."""
    lines, state = sys.stdout, background_build.Status(True, "Starting", fetching=ids)
    sys.stdout = sys.stderr  # whatever a library prints is not a status

    def report(status: background_build.Status) -> None:
        print(json.dumps(asdict(status)), file=lines, flush=True)

    try:
        background_build.download_and_build(
            [catalog.definition_of(id) for id in ids], state, report
        )
    except UserError as error:
        state.problems.append(str(error))
        report(state)


if __name__ == "__main__":
    with contextlib.suppress(BrokenPipeError, KeyboardInterrupt):
        main(sys.argv[1:])
