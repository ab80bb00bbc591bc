"""A user's estimates and indicators for one run, without storing them."""

from collections.abc import Sequence
from dataclasses import replace

from core import offered_methods
from core.settings import ADD, METHODS, Settings
from core.studies import catalog
from core.studies.study import Study
from core.uploads.areas.matching import Matcher
from core.uploads.attachments import Attachment, read
from core.uploads.reading_options import Account, Options, RefusedError


def read_for_a_state(
    kind: str, name: str, data: bytes, study: Study, options: Options, state: str
) -> tuple[Attachment, Account]:
    """Return a file as an attachment, with how it was read, assuming `state` if it names none."""
    try:
        return read(kind, name, data, study, options)
    except RefusedError as error:
        state, possible = Matcher(study.areas).state_of(state), error.account.possible_states
        if state not in possible:
            raise
    attachment, account = read(kind, name, data, study, replace(options, state=state))
    message = (
        f"The rows of {name} are read as {study.areas.state_names[state]}'s, the chosen state."
    )
    if len(possible) > 1:
        account.cautions.append(
            f"{message} They would fit others too: a column “state” settles it."
        )
    else:
        account.notes.append(message)
    return attachment, account


def with_attachments(settings: Settings, attachments: Sequence[Attachment]) -> Settings:
    """Return the settings with these attachments added for this process only.

    The methods that they add join the chosen ones, unless some of them are already chosen.
    """
    if not attachments:
        return settings
    before = offered_methods.methods_for(catalog.open_study(settings))
    settings = settings.replace(add=[*settings[ADD], *map(catalog.hold_attachment, attachments)])
    new = [
        id for id in offered_methods.methods_for(catalog.open_study(settings)) if id not in before
    ]
    named = settings[METHODS]
    if named and not set(new) & set(named):
        return settings.replace(methods=[*named, *new])
    return settings
