from matplotlib.path import Path

from components.printing import map_layers
from tests import support


def test_every_edge_of_the_areas_is_drawn_once(shared_home):
    areas = support.view("study=simulated").study.shapes.areas
    points = list(map(tuple, areas.points.tolist()))
    starts = set(areas.rings.tolist())
    expected = {frozenset(points[n - 1 : n + 1]) for n in range(len(points)) if n not in starts}
    path = map_layers._distinct_edges(areas)
    ends = list(map(tuple, path.vertices.tolist()))
    drawn = [
        frozenset(ends[n - 1 : n + 1]) for n, code in enumerate(path.codes) if code == Path.LINETO
    ]
    assert set(drawn) == expected and len(drawn) == len(expected) < 0.7 * len(points)
