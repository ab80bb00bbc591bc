"""The label of a user's estimates, which says who is counted and whether they are simulated."""

import re
from typing import NamedTuple

IN_HOUSEHOLDS, SIMULATED = " (in households)", " (simulated)"
_FORM = re.compile(
    rf"(.*?)({re.escape(IN_HOUSEHOLDS)})?({re.escape(SIMULATED)})?((?: \(again\))*)", re.DOTALL
)


class EstimateLabel(NamedTuple):
    """Stored uploads and exports hold it as one text."""

    name: str
    in_households: bool = False
    simulated: bool = False

    @classmethod
    def parse(cls, text: str) -> "EstimateLabel":
        found = _FORM.fullmatch(text)
        assert found
        return cls(found[1] + found[4], bool(found[2]), bool(found[3]))

    def __str__(self) -> str:
        return self.name + IN_HOUSEHOLDS * self.in_households + SIMULATED * self.simulated
