import numpy as np
import pytest

from skygap.analysis.report.page_map import PageMap


@pytest.mark.parametrize("ends", [[(53.4, -6.3), (50.9, 4.5)], [(60.2, 11.1), (40.5, -3.6)]])
def test_every_coast_is_one_closed_ring(ends):
    land = PageMap(*np.transpose(ends)).layers()["land"]
    points = np.array([land["x"], land["y"]], float).T
    gaps = np.flatnonzero(np.isnan(points[:, 0]))
    firsts, lasts = np.append(0, gaps + 1), np.append(gaps - 1, len(points) - 1)
    assert len(gaps) > 10
    assert np.array_equal(points[firsts], points[lasts])
