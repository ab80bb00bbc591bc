"""The simulated true population: births, deaths and moves, a decade either side of the launch."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from core.arrays import Array, Index
from core.studies.simulation.places import Places

FIRST_YEAR, LAUNCH, TARGET = 2010, 2020, 2030
YEARS = range(FIRST_YEAR, TARGET)
NEAR_PARTNERS, FAR_PARTNERS = 12, 12
MOVE_RATE = 0.055
STOCKS = ("in_households", "group_quarters")
CHANGES = ("births", "deaths", "international", "moves")


@dataclass(frozen=True)
class People:
    """A simulated population and its components of change, with a column for each area.

    Stocks have a row for each year from FIRST_YEAR to TARGET; changes have one fewer.
    """

    in_households: Array
    group_quarters: Array
    births: Array
    deaths: Array
    international: Array
    origin: Index
    destination: Index
    moves: Array
    """A column for each pair of `origin` and `destination`."""

    @property
    def total(self) -> Array:
        return self.in_households + self.group_quarters

    @property
    def net_moves(self) -> Array:
        return np.diff(self.in_households, axis=0) - self.births + self.deaths - self.international

    def at_risk(self, step: int) -> Array:
        """Return the household population at midyear, before domestic moves."""
        change = self.births[step] - self.deaths[step] + self.international[step]
        return self.in_households[step] + change / 2


def regional_noise(places: Places, rng: Generator) -> Array:
    """Return a standard score for each area, correlated between neighbors.

    Half of its variance is broad waves across the map, and half is local chance.
    """
    waves = places.shapes.centers @ rng.normal(0, 1 / 4e5, (2, 12)) + rng.uniform(0, 2 * np.pi, 12)
    return (np.cos(waves).sum(axis=1) / np.sqrt(6) + rng.normal(size=len(waves))) / np.sqrt(2)


def _migration_links(places: Places, rng: Generator) -> tuple[Index, Index, Array]:
    """Return the origins, destinations and rates of moves, from a gravity model.

    Each area is linked to its nearest and to a few large ones, so no matrix is areas × areas.
    """
    from scipy.spatial import KDTree  # slow to import, and needed only while building

    centers, sizes, count = places.shapes.centers, places.sizes, len(places.sizes)
    near = KDTree(centers).query(centers, min(NEAR_PARTNERS + 1, count))[1]
    far = rng.choice(count, (count, FAR_PARTNERS), p=sizes / sizes.sum())
    one, other = np.repeat(np.arange(count), near.shape[1] + FAR_PARTNERS), np.hstack([near, far])
    pairs = np.unique([one * count + other.ravel(), other.ravel() * count + one])
    origin, destination = np.divmod(pairs[pairs // count != pairs % count], count)
    kilometers = np.hypot(*(centers[origin] - centers[destination]).T) / 1000
    ties = sizes[origin] * sizes[destination] / (kilometers + 30) ** 1.5
    # Scaling both ends alike keeps the ties symmetric, so no area grows merely by its position.
    movers = MOVE_RATE * sizes * rng.lognormal(0, 0.2, count)
    for _ in range(20):
        scale = np.sqrt(movers / np.bincount(origin, ties, count))
        ties *= scale[origin] * scale[destination]
    return origin, destination, ties / sizes[origin]


def simulate_people(places: Places, rng: Generator, shift: int = 0) -> People:
    """Return the population for the twenty years that start `shift` years after FIRST_YEAR.

    The same `rng` gives the same people at any shift. Years before FIRST_YEAR are a second run from
    the same start, read backward.
    """
    count = len(places.sizes)
    origin, destination, rates = _migration_links(places, rng)
    urban = np.log(places.sizes / np.median(places.sizes))
    youth = regional_noise(places, rng) + 0.3 * urban
    birth_rate, death_rate = 0.012 * np.exp(0.15 * youth), 0.0098 * np.exp(-0.18 * youth)
    foreign_rate = 0.0006 * np.exp(0.45 * urban) * rng.lognormal(0, 0.5, count)
    appeal = 0.07 * regional_noise(places, rng) + 0.02 * urban

    quarters = np.rint(places.sizes * np.minimum(rng.lognormal(-3.9, 0.8, count), 0.3))

    def run(years: int, rng: Generator, appeal: Array) -> People:
        people, in_quarters = [places.sizes - quarters], [quarters]
        births, deaths, international, moves = [], [], [], []
        for _ in range(years):
            births.append(rng.poisson(people[-1] * birth_rate))
            deaths.append(rng.binomial(people[-1].astype(int), death_rate))
            international.append(rng.poisson(people[-1] * foreign_rate))
            change = births[-1] - deaths[-1] + international[-1]
            appeal = 0.95 * appeal + 0.02 * regional_noise(places, rng)
            pull = np.exp(appeal[destination] - appeal[origin])
            expected = np.sqrt(people[-1][origin] * people[-1][destination] * places.sizes[origin])
            moved = rng.poisson(expected / np.sqrt(places.sizes[destination]) * rates * pull)
            # In a tiny area, chance could send away more people than there are.
            moved[(np.bincount(origin, moved, count) > (people[-1] - deaths[-1]) / 2)[origin]] = 0
            moves.append(moved.astype(np.float32))
            net = np.bincount(destination, moved, count) - np.bincount(origin, moved, count)
            people.append(people[-1] + change + net)
            in_quarters.append(np.rint(in_quarters[-1] * rng.lognormal(0, 0.02, count)))
        return People(
            in_households=np.array(people, float),
            group_quarters=np.array(in_quarters, float),
            births=np.array(births, float),
            deaths=np.array(deaths, float),
            international=np.array(international, float),
            origin=origin,
            destination=destination,
            moves=np.array(moves),
        )

    onward = run(len(YEARS) + shift, rng, appeal)
    if shift < 0:
        return _prepend_history(run(-shift, rng.spawn(1)[0], appeal), onward)
    return replace(onward, **{name: getattr(onward, name)[shift:] for name in STOCKS + CHANGES})


def _prepend_history(backward: People, onward: People) -> People:
    """Return `onward`, preceded by the years of `backward` in reverse order."""
    start = onward.in_households[0]
    earlier = {name: getattr(backward, name)[::-1] for name in CHANGES} | {
        # What an area gains in the backward run is subtracted to give its past.
        "in_households": np.maximum(2 * start - backward.in_households[:0:-1], start // 4),
        "group_quarters": backward.group_quarters[:0:-1],
    }
    return replace(
        onward, **{name: np.vstack([rows, getattr(onward, name)]) for name, rows in earlier.items()}
    )
