import math
import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from headless import ran
from hypothesis import given, settings
from hypothesis import strategies as st

import ridge_explorer as rx
from ridge_explorer.app.state import address, links, script
from ridge_explorer.app.state.changes import changed
from ridge_explorer.app.state.settings import Settings

CASES = [
    {},
    {"mu": 2.05, "n": 48, "method": "adam", "view": "top", "colour": "fold", "forces": True},
    {"alpha": 1.2, "lambda1": 1.4, "s0": 3.0, "friction": 0.2},
    {"obstacles": rx.Obstacles(rx.Ball(0.5, 0.9, x=0.1), virtual_lamina=False)},
    {"obstacles": rx.Obstacles(rx.Wedge(0.1, -0.2), table=False)},
    {"obstacles": rx.Obstacles(None), "specimen": rx.Specimen(radius_mm=0.5, core_mm=0.1)},
    {"field": rx.DirectorField.from_formula("θ + 20°", 0.7, turn=0.3)},
    {"field": rx.DirectorField.wedges([2, 3, 2, 2, 3], 0.6, weights="paper")},
]


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_link_gives_the_same_settings_and_shape(case):
    given_ = changed(Settings(), **case)
    back, faults = links.read(links.write(given_))
    assert faults == []
    for name in ("n", "method", "view", "colour", "forces", "specimen", "friction", "s0"):
        assert getattr(back, name) == getattr(given_, name)
    a, b = (rx.solve(x.sheet, x.n, obstacles=x.obstacles) for x in (given_, back))
    assert b.energy == pytest.approx(a.energy, rel=1e-10)


@pytest.mark.parametrize("case", CASES)
def test_the_python_lines_give_the_same_shape_and_view(case):
    wanted = changed(Settings(), **case)
    shape = rx.solve(wanted.sheet, wanted.n, obstacles=wanted.obstacles, method=wanted.method)
    names = ran(script.write(wanted, shape, by_history=False))
    app = names["app"]
    np.testing.assert_array_equal(names["shape"].ridges, shape.ridges)
    assert app.settings == wanted
    app.close()


def test_a_bad_parameter_costs_only_itself():
    now, faults = links.read("mu=1.5&n=97&body=ball&radius=0.3&x=far&colour=fold&zoom=2&token=abc")
    assert (now.mu, now.n, now.colour) == (1.5, 96, "fold")
    assert now.obstacles.body == rx.Ball(0.3, 0.55)
    assert [fault.split()[0] for fault in faults] == ["n", "x", "'zoom'"]
    assert "abc" not in str(faults) + links.write(now)


def test_a_released_link_keeps_the_defaults_that_it_left_out():
    old, faults = links.read("alpha=20&mu=1.8&model=film&mount=hub&thickness_mm=0.3")
    assert (old.specimen, old.gravity, faults) == (rx.Specimen(10, 0.3, 1, 1), False, [])
    first, _ = links.read("alpha=20&mu=1.8")
    assert first.specimen == rx.Specimen(10, 0.05, 1, 1)
    assert links.read("model=film&gravity=1")[0].gravity is True
    for now in (old, first, Settings(), changed(Settings(), gravity=True)):
        back, faults = links.read(links.write(now))
        assert (back.specimen, back.gravity, faults) == (now.specimen, now.gravity, [])


@pytest.mark.parametrize("query", ["", "token=abc", "utm_source=mail", "version=2", "version=9"])
def test_a_link_that_sets_nothing_has_todays_defaults(query):
    now, _ = links.read(query)
    assert (now.specimen, now.gravity) == (rx.Specimen(), None)


def test_angles_are_degrees():
    assert links.read("alpha=30")[0].alpha == pytest.approx(math.pi / 6)
    assert "-90 to 90 degrees; got 91" in links.read("alpha=91")[1][0]


def test_a_field_from_python_is_not_passed_off_as_a_link():
    wanted = changed(Settings(), field=rx.DirectorField(lambda x, y: x, 0.7))
    assert links.left_out(wanted) == ["field"]
    assert "the pattern" in links.read(links.write(wanted))[1][0]


NAMES = "alpha lambda1 mu n s0 body radius height half_angle tilt table formula seams directors"
VALUES = ["", "0", "1", "-1", "0.7", "90", "1e999", "nan", "ball", "wedge", "0,90", "theta", "<b>"]


@settings(max_examples=500)
@given(st.dictionaries(st.sampled_from([*NAMES.split(), "hub", "core"]), st.sampled_from(VALUES)))
def test_no_link_stops_the_page(query):
    now, _ = links.read("&".join(f"{name}={value}" for name, value in query.items()))
    assert now.sheet.lambda1 == now.lambda1


def test_mu_can_be_edited_by_hand():
    link = links.write(changed(Settings(), alpha=0.5, lambda1=0.6))
    edited, faults = links.read(re.sub("mu=[^&]*", "mu=1.5", link))
    assert (edited.alpha, edited.sheet.mu, faults) == (pytest.approx(0.5), pytest.approx(1.5), [])


def test_mu_holds_in_a_link_whose_three_numbers_disagree():
    edited, faults = links.read("alpha=45&lambda1=1.6&mu=1.25&n=48")
    assert (edited.mu, edited.lambda1, edited.n) == (1.25, pytest.approx(2**0.5), 48)
    assert faults == ["To reach that mu, lambda1 is 1.414."]


def test_a_link_keeps_the_other_root_and_the_handedness():
    back, _ = links.read(links.write(changed(Settings(), alpha=-0.8, lambda1=1.6)))
    assert (back.alpha, back.lambda1) == (pytest.approx(-0.8), 1.6)


@pytest.mark.parametrize("case", [*CASES[:7], {"mu": 0.9, "squeeze_n": 1e-3}])
def test_the_way_back_from_a_lost_kernel_gives_the_same_settings(case):
    wanted = changed(Settings(), **case)
    app = ran(script.of_settings(wanted))["app"]
    assert app.settings == wanted
    app.close()


PAGE = "https://hub.example/jupyter/user/ann/voila/render/dashboard.ipynb"


def test_a_link_from_a_hub_leads_to_the_readers_own_server(monkeypatch):
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", "/jupyter/user/ann/")
    assert address.shared(PAGE, "mu=2")[0] == (
        "https://hub.example/jupyter/hub/user-redirect/voila/render/dashboard.ipynb?mu=2"
    )


@pytest.mark.parametrize(("page", "folder"), [(PAGE, ""), ("", "binder/")])
def test_a_link_from_binder_starts_a_new_server(monkeypatch, page, folder):
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", "/jupyter/user/ann/")
    monkeypatch.setenv("BINDER_LAUNCH_HOST", "https://binder.example/")
    monkeypatch.setenv("BINDER_PERSISTENT_REQUEST", "v2/gh/owner/repository/abc123")
    link = urlsplit(address.shared(page, "mu=2&formula=theta%2B1")[0])
    assert (link.netloc, link.path) == ("binder.example", "/v2/gh/owner/repository/abc123")
    target = f"voila/render/{folder}dashboard.ipynb?mu=2&formula=theta%2B1"
    assert parse_qsl(link.query) == [("urlpath", target)]
