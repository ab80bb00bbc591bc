"""Colors and map classes. They are fixed, so that two maps can be compared."""

from dataclasses import replace

from components.specs import Scale

INK, MUTED, RULE = "#222222", "#5c5c5c", "#dedede"
NO_DATA_COLOR = "#a4a8ae"
CENSUS_COLOR = "#4a5361"
"""The color of bars that stand for a census."""
WARNING = "#9a3d00"

# Blue against red stays apart under the common kinds of color blindness.
DIVERGING = (
    "#274b8f", "#4583bd", "#8cbcdc", "#cfe4ef", "#f6f1dc",
    "#fbd3a7", "#f29b61", "#d55637", "#96202a",
)  # fmt: skip
BROWN_GREEN = (
    "#6b3f08", "#a6691d", "#d4ab62", "#f0dfb2", "#f3f1e7",
    "#c1e6df", "#74c3b6", "#2a8c84", "#045a50",
)  # fmt: skip
SEQUENTIAL = ("#f4f7d4", "#cbe9b9", "#85cdbb", "#45b0c2", "#2386b8", "#26539f", "#1a2a6c")
SHADES = ("#fdf6e7", "#fde6bd", "#fbcf92", "#f7b071", "#ef8f5d")


def is_dark(color: str) -> bool:
    """Return whether white text is easier to read on this color than dark text.

    >>> is_dark("#96202a"), is_dark("#f29b61"), is_dark("transparent")
    (True, False, False)
    """
    if not color.startswith("#"):
        return False
    red, green, blue = bytes.fromhex(color[1:7])
    return 0.299 * red + 0.587 * green + 0.114 * blue < 130


def diverging_scale(
    label: str, *edges: float, colors: tuple[str, ...] = DIVERGING, in_percent: bool = False
) -> Scale:
    """Return a diverging scale with these positive class edges mirrored around zero."""
    mirrored = (*(-edge for edge in reversed(edges)), *edges)
    return Scale("diverging", label, colors, mirrored, in_percent=in_percent)


PERCENT = diverging_scale(
    "Error (%): below zero is too low, above is too high", 2, 5, 10, 20, in_percent=True
)
PERSONS = diverging_scale("Error (persons)", 250, 1_000, 5_000, 25_000)
GAP = diverging_scale("Difference (%)", 0.5, 2, 5, 10, in_percent=True)
GROWTH = replace(PERCENT, label="Growth (%)", colors=BROWN_GREEN)
POPULATION = Scale("sequential", "Persons", SEQUENTIAL, (2_500, 1e4, 25_000, 1e5, 250_000, 1e6))
COVERAGE = Scale(
    "sequential",
    "IRS exemptions per 100 people in households",
    SEQUENTIAL,
    (65, 70, 75, 80, 85, 90),
)

EDGES_FOR_PLACES = {
    PERCENT.edges: diverging_scale("", 5, 10, 20, 40).edges,
    PERSONS.edges: diverging_scale("", 25, 100, 500, 2_500).edges,
    GAP.edges: diverging_scale("", 1, 5, 10, 20).edges,
    POPULATION.edges: (100, 500, 2_500, 1e4, 50_000, 250_000),
}
"""Class edges for places, by the edges for counties: places are smaller, and errors larger."""
LAND = "#eceef1"
"""The color of the land under a map's circles."""

SHADE, SHADE_OPACITY = "#808080", 0.14
"""The shading behind extrapolated years."""
SHADE_KEY = f"{SHADE}{round(255 * SHADE_OPACITY):02x}"
