"""How far a force can be trusted, and whether advice works when it is followed."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import ridge_explorer as rx
from ridge_explorer.cone.linear import modes
from ridge_explorer.cone.methods import equilibrium
from ridge_explorer.cone.results.solution import state_of
from ridge_explorer.solving.model import Budget
from ridge_explorer.studies import branches
from ridge_explorer.studies.solve import plan

STIFF = rx.Specimen(10, 0.15, 2, 1)


def number_after(words, text):
    return float(re.search(rf"{words} (\d+\.?\d*)", text)[1])


@pytest.mark.slow
def test_the_stated_error_is_near_the_distance_from_a_fine_fan():
    grips = [[rx.grip(rx.solve(mu, n)) for n in (96, 960)] for mu in (1.4, 1.5, 1.8, 2.0)]
    shares = [abs(x.squeeze_n - fine.squeeze_n) / x.squeeze_error_n for x, fine in grips]
    assert 0.3 < max(shares) < 1.5
    assert "thin limit" in grips[0][0].message
    assert "±" in repr(grips[0][0])


def test_a_design_that_needs_the_virtual_lamina_says_so():
    found = rx.design(rx.Ball(0.15, 0.6), 0.6, squeeze_n=1.5e-3, specimen=STIFF, model="cone")
    unwalled = rx.Obstacles(rx.Ball(0.15, 0.6), virtual_lamina=False)
    assert not rx.grip(rx.solve(found.sheet, obstacles=unwalled), specimen=STIFF).grabbed
    assert "virtual lamina decides" in found.message
    assert "thin limit" in found.message


def test_a_sheet_that_outweighs_its_squeeze_says_so():
    found = rx.grip(rx.solve(1.8), specimen=rx.Specimen(20, 0.05, 2, 1))
    weight = 9.81 * 1200 * math.pi * (20**2 - 2**2) * 0.05e-9
    assert found.squeeze_n == pytest.approx(31e-6, rel=0.03)
    assert number_after("own weight,", " ".join(found.warnings)) == pytest.approx(
        weight * 1e6, 0.01
    )
    assert not rx.grip(rx.solve(1.8), specimen=rx.Specimen(20, 0.05, 2, 1, 10)).warnings


def test_a_design_remembers_its_specimen(tmp_path):
    found = rx.design(
        rx.Lamina(), 0.7, squeeze_n=1e-3, n=24, specimen=STIFF, friction=0.3, model="cone"
    )
    assert (found.specimen, found.friction) == (STIFF, 0.3)
    assert rx.grip(found.shape).squeeze_n == pytest.approx(1e-3, rel=1e-4)
    assert rx.grip(found.shape, specimen=rx.Specimen(10, 0.05, 1, 1)).squeeze_n < 1e-4
    rx.save(found.shape, tmp_path / "a.json")
    assert rx.load(tmp_path / "a.json", with_specimen=True)[1:] == (STIFF, 0.3)
    app = rx.explore(found.shape)
    assert (app.settings.specimen, app.settings.friction) == (STIFF, 0.3)
    app.close()


@pytest.mark.slow
def test_each_piece_of_advice_works_as_it_is_printed():
    def designed(lambda1=0.8, specimen=STIFF):
        return rx.design(
            rx.Lamina(), lambda1, squeeze_n=1.2e-3, n=24, specimen=specimen, model="cone"
        )

    advice = designed().message
    assert advice.startswith("No α will do")
    thicker = replace(STIFF, thickness_mm=number_after("thickness of", advice))
    stiffer = replace(STIFF, youngs_modulus_mpa=number_after("modulus of", advice))
    tries = [designed(specimen=x) for x in (thicker, stiffer)]
    tries += [designed(number_after(words, advice)) for words in ("λ₁ below", "or above")]
    assert all(found.grip and found.grip.squeeze_n >= 1.2e-3 for found in tries)
    printed = rx.Hedgehog(math.radians(number_after("α =", tries[0].message)), 0.8)
    assert rx.grip(rx.solve(printed, 24), specimen=thicker).squeeze_n >= 1.2e-3


def test_a_body_out_of_reach_is_answered_with_no_solve(monkeypatch):
    monkeypatch.setattr(branches, "from_flat", None)
    assert "no finger presses" in rx.design(rx.Ball(1.5, 3), 0.7).message


def test_a_stopped_map_does_not_know_the_cells_that_it_has_not_reached():
    first = rx.design_map(rx.Lamina(), n=24, progress=lambda _: False)
    assert np.array_equal(np.isnan(first.squeeze_n), first.mu > 1 + 1e-12)


def test_a_stability_search_that_hits_its_cap_reports_no_minimum(monkeypatch):
    frame = replace(equilibrium.newton_call(state_of(rx.solve(1.8, 24)), 0)[0], stable=None)
    assert equilibrium.stability(frame)[0] is True
    monkeypatch.setattr(modes, "MOST_EXCHANGES", 1)
    capped = replace(frame, stable=equilibrium.stability(frame)[0])
    shape = plan(1.8, 24, rx.Obstacles()).shape(capped, Budget(0))
    assert (shape.converged, shape.stability) == (True, rx.Stability.UNKNOWN)
    assert "not known to be stable" in " ".join(rx.grip(shape).warnings)


def test_a_left_handed_spiral_is_the_mirror_image_of_the_right_handed():
    left, right = (rx.Hedgehog(alpha, 0.7) for alpha in (-0.3, 0.3))
    assert (left.mu, left.anisotropy, left.phi0) == (right.mu, right.anisotropy, -right.phi0)
    assert left.proto_ridge(0.5) == -right.proto_ridge(0.5)
    assert rx.grip(rx.solve(left, 24)).squeeze_n == rx.grip(rx.solve(right, 24)).squeeze_n
