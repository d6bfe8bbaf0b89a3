import numpy as np
import pytest
from scipy.spatial import KDTree

import ridge_explorer as rx
from ridge_explorer.sheet.patterns.blueprint import SPACING, director_lines, segments

SHEETS = {
    **{f"{a}°": rx.Hedgehog(np.radians(a), 0.7) for a in (0, 20, 45, 70, 84, 87, 89, 89.9, 90)},
    "squares": rx.DirectorField.wedges(4, 0.7, across=True),
    "three wedges": rx.DirectorField.wedges(3, 0.7),
    "half": rx.DirectorField.defect(0.5, 0.7),
    "circles": rx.DirectorField.defect(1, 0.7, phase=np.pi / 2),
}


@pytest.mark.parametrize("name", SHEETS)
def test_lines_follow_the_director_and_fill_the_disk_evenly(name):
    sheet = SHEETS[name]
    lines = director_lines(sheet)
    start, end = (segments(lines) @ [1, 1j]).T
    assert sheet.core - 1e-9 <= np.abs(end).min() < np.abs(end).max() <= 1 + 1e-9
    # A piece that ran past a seam would be askew near one of its ends.
    outer = (np.abs(start) > 0.2) & (np.abs(end - start) > 1e-4)
    for share, allowed in ((0.5, 0.02), (0.01, 0.1), (0.99, 0.1)):
        at = (start + share * (end - start))[outer]
        psi = sheet._director(np.stack([at.real, at.imag], 1))
        assert np.abs(np.sin(np.angle(end - start)[outer] - psi)).max() < allowed

    probes = np.random.default_rng(0).uniform(-1, 1, (4000, 2))
    gaps, _ = KDTree(np.concatenate(lines)).query(probes[np.hypot(*probes.T) < 0.97])
    assert gaps.max() < 1.2 * SPACING
    assert np.abs(end - start).sum() == pytest.approx(np.pi / SPACING, rel=0.3)


def test_another_stretch_traces_nothing_again():
    lines = director_lines(rx.DirectorField.defect(0.5, 0.7))
    assert director_lines(rx.DirectorField.defect(0.5, 0.9, turn=1)) is lines
