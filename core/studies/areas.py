"""The areas of a study: their codes and names, and the larger areas that hold them."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Index, Mask, Strings, freeze
from core.errors import UserError
from core.geography import STATE_NAMES
from core.lazy import cached_property


@dataclass(frozen=True, eq=False)
class Areas:
    """The codes and names of a study's areas, in the order of every array.

    `states`, `regions` and `parents` give the larger areas that hold each one; blank if none.
    """

    codes: Strings
    names: Strings
    states: Strings
    regions: Strings
    parents: Strings

    def __post_init__(self) -> None:
        freeze(*vars(self).values())

    def __len__(self) -> int:
        return len(self.codes)

    def __repr__(self) -> str:
        return f"<Areas: {len(self):,}, with codes, names, states, regions and parents>"

    @cached_property
    def position(self) -> dict[str, int]:
        """Each area's index, by its code."""
        return {code: index for index, code in enumerate(self.codes.tolist())}

    @cached_property
    def labels(self) -> Strings:
        """Names with their state, such as "Autauga County, AL"."""
        return np.where(self.states == "", self.names, self.names + ", " + self.states)

    @cached_property
    def state_names(self) -> dict[str, str]:
        """Each state's full name by its abbreviation, sorted by name."""
        names = {s: STATE_NAMES.get(s, s) for s in np.unique(self.states).tolist() if s}
        return dict(sorted(names.items(), key=lambda item: item[1]))

    @cached_property
    def state_numbers(self) -> Index:
        """Each area's state as a number, which is quicker to group by than its name."""
        return np.unique(self.states, return_inverse=True)[1]

    def are_one_whole_state(self, members: Mask) -> bool:
        """Return whether `members` selects all the areas of one state and no others."""
        return bool((members == (self.states == self.states[members][0])).all())

    def take(self, keep: Mask) -> "Areas":
        """Return the areas that `keep` selects."""
        return Areas(*(getattr(self, name)[keep] for name in Areas.__annotations__))

    def index_of(self, code: str) -> int:
        """Return the index of the area with this code. An unknown code raises `UserError`."""
        if code not in self.position:
            raise UserError(
                f"Unknown area “{code[:80]}”. Valid values: this study's area codes, "
                f"from {self.codes[0]} to {self.codes[-1]}."
            )
        return self.position[code]
