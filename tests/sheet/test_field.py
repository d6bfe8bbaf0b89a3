"""General fields. The development is by quadrature and the proto-ridges by an ODE solver, so each
checks the other; both are also checked against C₀ by differences."""

import itertools
import math
import pickle
from dataclasses import replace

import independent
import jax
import jax.numpy as jnp
import numpy as np
import pytest

import ridge_explorer as rx
from ridge_explorer.cone.geometry.fan import cut

Field = rx.DirectorField
SPIRAL = Field.from_formula("theta + 0.3", 0.7)
FLAT = {
    "spiral": SPIRAL,
    "spiral across named seams": replace(SPIRAL, seams=(1.0, 2.5), lambda1=1.3),
    "defect off centre": Field(
        lambda x, y: jnp.arctan2(y - 0.2, x + 0.3) + 0.5, 0.75, hub=(-0.3, 0.2), turn=0.4
    ),
    "curved, from any hub": Field.flat_family(0.6, 0.1, 0.65, hub=(0.2, -0.4)),
    "unequal wedges": Field.wedges([1, 1.2, 1.4], 0.6),
    "wedges with a deficit": Field.wedges(4, 0.7, across=True, turn=0.2),
}
POINTS = np.array([[0.31, 0.42], [-0.55, 0.13], [0.07, -0.8], [-0.2, -0.33]])
each_flat_field = pytest.mark.parametrize("field", FLAT.values(), ids=FLAT)


def target_metric(field, points):
    psi = field._director(points)
    m, across = np.stack([np.cos(psi), np.sin(psi)], -1), np.stack([-np.sin(psi), np.cos(psi)], -1)
    along, other = (v[..., :, None] * v[..., None, :] for v in (m, across))
    return field.lambda1**2 * along + other / field.lambda1**2


def pulled_back(place, points, h=1e-6):
    columns = [(place(points + h * e) - place(points - h * e)) / (2 * h) for e in np.eye(2)]
    return np.einsum("ink,jnk->nij", columns, columns)


def test_curvature_is_that_of_the_metric():
    """Brioschi's formula, by differences."""
    field, h = Field.from_formula("0.5theta + x*y + 0.3sin(2x)", 0.8), 1e-4
    steps = h * np.array(list(itertools.product([-1, 0, 1], repeat=2))).reshape(3, 3, 2)
    for point in POINTS:
        c = target_metric(field, point + steps)
        (e, f), (_, g) = c[1, 1]
        (eu, fu), (_, gu) = (c[2, 1] - c[0, 1]) / (2 * h)
        (ev, fv), (_, gv) = (c[1, 2] - c[1, 0]) / (2 * h)
        mixed = (c[2, 2] - c[2, 0] - c[0, 2] + c[0, 0])[0, 1] / 4
        second = (
            mixed - np.diff(c[1, :, 0, 0], 2)[0] / 2 - np.diff(c[:, 1, 1, 1], 2)[0] / 2
        ) / h**2
        first = [[second, eu / 2, fu - ev / 2], [fv - gu / 2, e, f], [gv / 2, f, g]]
        other = [[0, ev / 2, gu / 2], [ev / 2, e, f], [gu / 2, f, g]]
        brioschi = np.linalg.det(first) - np.linalg.det(other)
        assert field.curvature(point) == pytest.approx(brioschi, abs=1e-5)
    x, y = POINTS.T
    assert SPIRAL.connector(POINTS) == pytest.approx((np.array([-y, x]) / (x * x + y * y)).T)


@pytest.mark.parametrize(
    ("alpha", "lambda1"), [(0, 0.7), (math.pi / 2, 1.4), (0.3, 0.5), (0.3, 1.9), (0.3, 0.36)]
)
def test_the_general_route_gives_a_hedgehogs_closed_forms(alpha, lambda1):
    field, sheet = Field.defect(1, lambda1, phase=alpha), rx.Hedgehog(alpha, lambda1)
    ridges = field.proto_ridges(3)
    spiral = ridges.points[0] @ [1, 1j]
    radii = np.clip(np.abs(spiral), sheet.core, 1)
    assert np.abs(np.angle(spiral / np.exp(1j * sheet.proto_ridge(radii)))).max() < 1e-8
    assert ridges.lengths == pytest.approx(sheet.proto_ridge_length, abs=1e-8)
    assert np.ptp(ridges.distances, axis=1) == pytest.approx(sheet.ridge_length, abs=1e-8)
    assert field.mu == pytest.approx(sheet.mu, abs=1e-12)
    for general, closed in zip(field._weights(8, 0.07), sheet._weights(8, 0.07), strict=True):
        assert general == pytest.approx(closed, abs=1e-8)
    for general, closed in zip(field._develop(POINTS), sheet._develop(POINTS), strict=True):
        assert general == pytest.approx(closed, abs=1e-8)


@each_flat_field
def test_the_development_has_the_target_metric(field):
    def place(points):
        rho, angle = field.develop(points).T
        return np.stack([rho * np.cos(angle), rho * np.sin(angle)], 1)

    assert pulled_back(place, POINTS) == pytest.approx(target_metric(field, POINTS), abs=1e-6)


@each_flat_field
def test_developed_proto_ridges_are_straight_and_make_the_fan(field):
    ridges, fan, whole = field.proto_ridges(12), cut(field, 12), 2 * np.pi * field.mu
    rho, angle = np.moveaxis(field.develop(ridges.points), -1, 0)
    off = (angle - fan.sector_angle * np.arange(12)[:, None] + whole / 2) % whole - whole / 2
    assert ridges.reached.all()
    assert np.abs(off).max() < 1e-8
    assert rho == pytest.approx(ridges.distances, abs=1e-8)
    assert fan.lengths == pytest.approx(ridges.distances[:, -1], abs=1e-8)
    assert field._proto_ridges(12)[:, -1] == pytest.approx(ridges.points[:, -1], abs=1e-8)


@each_flat_field
def test_weights_are_integrals_of_the_anisotropy(field):
    ridges = field.proto_ridges(7)
    steps, middles = (
        np.diff(ridges.points, axis=1),
        (ridges.points[:, 1:] + ridges.points[:, :-1]) / 2,
    )
    along = steps @ [1, 1j] * np.exp(-1j * field._director(middles))
    t = np.exp(1j * np.angle(along.real * field.lambda1 + 1j * along.imag / field.lambda1))
    a = 1 - field.s / (field.s + 1) * (t.real * t.imag / field.lambda1) ** 2
    for name, measure in {"smooth": np.log(ridges.distances), "paper": ridges.distances}.items():
        weights = (a * np.diff(measure)).sum(1)
        fan = cut(replace(field, weights=name), 7)
        assert fan.weights == pytest.approx(weights / weights.mean(), abs=2e-3)


def test_proto_ridges_of_a_curved_field_obey_their_equation():
    field = Field.from_formula("0.5theta + x*y + 0.3sin(2x)", 0.8, hub=(0.5, 0.1))
    curve = field.proto_ridges(8).points[0] @ [1, 1j]
    curve = curve[(np.abs(curve) < 0.97) & (np.abs(curve - 0.5 - 0.1j) > 0.05)]
    a, b = np.diff(curve)[:-1], np.diff(curve)[1:]
    kappa = 2 * np.sin(np.angle(b / a)) / np.abs(a + b)
    points = np.stack([curve.real, curve.imag], 1)[1:-1]
    turn = np.exp(-1j * field._director(points))
    e = np.exp(1j * np.angle(a * abs(b / a) + b * abs(a / b))) * turn
    c = field.connector(points) @ [1, 1j] * turn
    wanted = (0.8**2 - 0.8**-2) * (c.imag * e.imag**3 / 0.8**2 - c.real * e.real**3 * 0.8**2)
    assert np.abs(wanted).max() > 0.2
    assert kappa == pytest.approx(wanted, abs=0.01)


def test_proto_ridges_refract_at_a_seam():
    """Two uniform halves, joined along the x axis: the development is linear in each."""
    field = Field.from_formula("0.5sign(y)", 0.7, seams=(0, math.pi), hub=(0.1, 0.3))
    ridges = field.proto_ridges(8)
    ends = ridges.points[:, -1]

    def laid_flat(point):
        (e, f), _ = target_metric(field, point)
        return np.array([e * point[0] + f * point[1], point[1]]) / np.sqrt(e)

    apart = [np.linalg.norm(laid_flat(end) - laid_flat(np.array(field.hub))) for end in ends]
    assert (ends[:, 1] < 0).sum() >= 2
    assert ridges.distances[:, -1] == pytest.approx(apart, abs=1e-7)


@pytest.mark.parametrize("count", [3, 4, 6])
@pytest.mark.parametrize(("lambda1", "across"), [(0.7, False), (0.7, True), (1.2, False)])
def test_equal_wedges_open_as_triangles_do(count, lambda1, across):
    ratio = lambda1 ** (2 if across else -2)
    mu = count / math.pi * math.atan(ratio * math.tan(math.pi / count))
    report = Field.wedges(count, lambda1, across=across).applicability()
    assert (report.flat, len(report.seams)) == (True, count)
    assert report.mu == pytest.approx(mu, abs=1e-10)


@pytest.mark.parametrize(
    ("field", "why"),
    [
        (Field.defect(-1, 0.7), "Gaussian curvature"),
        (Field.defect(0.5, 0.7), "Gaussian curvature"),
        (Field.defect(2, 0.7), "Gaussian curvature"),
        (Field.from_formula("theta + 0.3 + 1e-4*r", 0.7), "Gaussian curvature"),
        (Field.from_formula("log(x)", 0.7), "not defined"),
        (Field.from_formula("1/0", 0.7, seams=(0, 1)), "not defined"),
        (Field.from_formula("atan2(y, x - 0.3)", 0.7), r"do not fit together near .*0\.[23]"),
        (Field.from_formula("theta + 0.3sign(r - 0.5)", 0.7), "do not fit together"),
        (Field.from_formula("0.5sign(y)", 0.7), "Name any seams"),
        (Field.from_formula("0.3 + 0.5sign(y)", 0.7, seams=(0, math.pi)), "differ in length"),
        (Field.from_formula("theta + 0.3sign(y)", 0.7, seams=(0, math.pi)), "along its seam"),
        (Field.wedges(4, 0.7, hub=(0.2, 0)), "hub must be there"),
        (Field.flat_family(0.9, 0, 0.5), "fail to reach"),
    ],
)
def test_a_field_that_is_no_cone_is_refused_with_its_map(field, why):
    report = field.applicability()
    assert not report.flat
    assert report.curvature.shape == (len(report.x), len(report.y))
    assert len(field._proto_ridges(8)) == 0
    with pytest.raises(ValueError, match=why):
        rx.solve(field)


@pytest.mark.slow
def test_a_proto_ridge_that_is_trapped_is_reported():
    """The sheet bulges at r = 1/4, and geodesics that set off along the bulge stay on it."""
    field = Field.from_formula("theta + (pi/2)*exp(-(3r)^4)", 2.5, hub=(0.25, 0))
    ridges = field.proto_ridges(24)
    ends = np.linalg.norm(ridges.points[:, -1], axis=1)
    assert 0 < ridges.reached.sum() < 24
    assert ends[ridges.reached] == pytest.approx(1)
    assert ends[~ridges.reached].max() < 0.9


def test_a_hedgehog_folds_the_same_by_either_route():
    general, closed = rx.solve(SPIRAL), rx.solve(rx.Hedgehog(0.3, 0.7))
    assert general.converged
    assert general.energy == pytest.approx(closed.energy, abs=1e-9)
    assert general.lengths == pytest.approx(closed.lengths, abs=1e-9)


def test_wedges_fold_into_a_shape_of_their_own_that_turns_with_them():
    field = Field.wedges(4, 0.7)
    shape, turned = rx.solve(field), rx.solve(replace(field, turn=math.pi / 4))
    assert shape.converged
    assert independent.violation(shape) < 1e-9
    assert shape.energy == pytest.approx(independent.energy(shape.ridges, shape.weights))
    assert abs(shape.energy / rx.solve(field.mu).energy - 1) > 0.005
    assert abs(shape.energy / turned.energy - 1) > 0.005
    assert turned.lengths == pytest.approx(np.roll(shape.lengths, 12))
    assert pulled_back(shape.place, POINTS) == pytest.approx(target_metric(field, POINTS), abs=1e-6)
    tips = shape.place(field._proto_ridges(96)[:, -1])
    assert tips == pytest.approx(shape.ridges * shape.lengths[:, None], abs=1e-8)


def test_a_field_with_no_defect_stays_flat():
    assert rx.solve(Field.flat_family(0.6, 0.1, 0.65)).energy == 0


def test_a_new_stretch_or_turn_compiles_nothing(caplog):
    rx.solve(SPIRAL)
    rx.solve(replace(SPIRAL, lambda1=0.52).mu)  # so high a μ needs more of the solver's programs
    with jax.log_compiles():
        for lambda1, turn in [(0.52, 0), (0.8, 1.0)]:
            shape = rx.solve(replace(SPIRAL, lambda1=lambda1, turn=turn))
            shape.place(np.zeros((int(1000 * lambda1), 2)))
        assert "Compiling" not in caplog.text
        Field.from_formula("theta + 0.123", 0.7).applicability()
    assert "Compiling" in caplog.text


def test_a_field_survives_pickling():
    assert pickle.loads(pickle.dumps(SPIRAL)) == SPIRAL


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: Field("theta", 0.7), "angle"),
        (lambda: Field(lambda x, y: np.arctan2(y, x), 0.7), "jax.numpy"),
        (lambda: Field(lambda x, y: jnp.array([x, y]), 0.7), "one real number"),
        (lambda: replace(SPIRAL, hub=(1, 0)), "hub"),
        (lambda: replace(SPIRAL, weights="equal"), "weights"),
        (lambda: replace(SPIRAL, turn=math.nan), "turn"),
        (lambda: Field.wedges(1, 0.7), "openings"),
        (lambda: Field.flat_family(0.6, 0.6, 0.7), "b must"),
        (lambda: SPIRAL.develop([2, 0]), "points"),
    ],
)
def test_bad_arguments_are_named(make, named):
    with pytest.raises(ValueError, match=named):
        make()
