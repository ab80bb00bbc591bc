"""A machine that has the first download's files, and not those of the 1990s."""

from core.sources import source
from core.studies import definition

ESTIMATES_OF_THE_1990S = "99c8_00.txt"


def hide_the_1990s(monkeypatch, *more_files):
    """From now on us-2000 lacks its files, and so does any study that requires `more_files`."""
    hidden = {ESTIMATES_OF_THE_1990S, *more_files}
    listing = {name: at for name, at in source.files_on_disk().items() if name not in hidden}
    monkeypatch.setattr(definition, "files_on_disk", lambda: listing)
