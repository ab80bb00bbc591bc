"""The figures that a user has collected for a report, packed to fit in an address."""

import base64
import json
import zlib
from dataclasses import astuple, dataclass, replace

from core.errors import UserError

FORMAT = "1."
MOST_FIGURES = 40
LONGEST_PACKED = 3000
"""gunicorn takes request lines of 4,094 bytes, and the page's own settings need some of them."""
LONGEST_UNPACKED = 200_000
DAMAGED = (
    "The collected report in this address cannot be read. The address may have been cut short:"
    " copy the full address again."
)


@dataclass(frozen=True)
class Item:
    """One collected figure."""

    kind: str
    query: str
    """The figure's own study and settings, whatever the rest of the address says."""
    title: str = ""
    """The user's title, or empty for the figure's usual one."""


@dataclass(frozen=True)
class Collection:
    """A collected report's title and figures, in order."""

    title: str = ""
    items: tuple[Item, ...] = ()

    @classmethod
    def unpack(cls, text: str) -> "Collection":
        """Return the collection that `pack` encoded, or raise UserError if it is damaged.

        >>> one = Collection("Towns", (Item("map", "study=us-2020&state=FL"),))
        >>> Collection.unpack(one.pack()) == one
        True
        """
        if not text:
            return cls()
        try:
            packed = base64.urlsafe_b64decode(text.removeprefix(FORMAT) + "==")
            unpacker = zlib.decompressobj()
            title, *rows = json.loads(unpacker.decompress(packed, LONGEST_UNPACKED))
            collection = cls(title, tuple(Item(*row) for row in rows))
            # Only text can be joined, and only whole characters can be encoded.
            "".join(
                [title, *(part for item in collection.items for part in astuple(item))]
            ).encode()
        except (ValueError, TypeError, RecursionError, zlib.error) as error:
            raise UserError(DAMAGED) from error
        if not unpacker.eof or len(collection.items) > MOST_FIGURES:
            raise UserError(DAMAGED)
        return collection

    def pack(self) -> str:
        """Return the collection compressed into text that is safe in an address."""
        if self == Collection():
            return ""
        rows = [self.title, *map(astuple, self.items)]
        packed = zlib.compress(json.dumps(rows, ensure_ascii=False).encode(), 9)
        return FORMAT + base64.urlsafe_b64encode(packed).decode().rstrip("=")

    def with_item(self, item: Item) -> "Collection":
        """Return the collection with this figure added, unless it has it already."""
        if any((other.kind, other.query) == (item.kind, item.query) for other in self.items):
            return self
        if len(self.items) == MOST_FIGURES:
            raise UserError(f"A report holds at most {MOST_FIGURES} figures. Remove one first.")
        return replace(self, items=(*self.items, item))._fitting()

    def without_item(self, position: int) -> "Collection":
        """Return the collection without the figure at this position."""
        self._at(position)
        return replace(self, items=self.items[:position] + self.items[position + 1 :])

    def with_item_moved(self, position: int, to: int) -> "Collection":
        """Return the collection with one figure moved to another position."""
        self._at(to)
        others = self.without_item(position).items
        return replace(self, items=(*others[:to], self.items[position], *others[to:]))

    def with_title(self, position: int | None, title: str) -> "Collection":
        """Return the collection with a new title for a figure or, with no position, the report."""
        if position is None:
            return replace(self, title=title)._fitting()
        items = list(self.items)
        items[position] = replace(self._at(position), title=title)
        return replace(self, items=tuple(items))._fitting()

    def _at(self, position: int) -> Item:
        if position not in range(len(self.items)):
            raise UserError(f"The report has no figure {position + 1}.")
        return self.items[position]

    def _fitting(self) -> "Collection":
        """Return the collection, or raise UserError if it is too long for an address."""
        if len(self.pack()) > LONGEST_PACKED:
            raise UserError(
                "The report is stored in the page address, which would become too long. Remove a"
                " figure or shorten some titles; the report has not changed."
            )
        return self
