"""The sparse factor, the sums of blocks and the gaps' subproblem, against dense algebra."""

import numpy as np
import pytest
import scipy
import threadpoolctl
from films import film, formula

import ridge_explorer as rx
from ridge_explorer.film import cores
from ridge_explorer.film.assembly import flat_shape, potential_of
from ridge_explorer.film.contact.gaps import TABLE, plane
from ridge_explorer.film.matrices import Symmetric, assembled_hessian
from ridge_explorer.film.mesh.elements import elements_of
from ridge_explorer.film.mesh.layout import layout_of, mesh_of
from ridge_explorer.film.newton.cholesky import Factor
from ridge_explorer.film.newton.dense import NonNegative, definite_part
from ridge_explorer.film.newton.subproblem import Subproblem

SHEET, SCENE = film(formula("x", 0.9), 0.06, outline=(20, 12)), rx.Obstacles(None)


@pytest.fixture(scope="module")
def potential():
    elements = elements_of(layout := layout_of(SHEET), mesh_of(layout, 3.2))
    assert cores.LEAST_ELEMENTS < len(elements.mesh) < 200  # so that both threads work
    return potential_of(SHEET, SCENE, elements, 4.0)


def dense(matrix, count):
    return np.array([matrix.times(x.reshape(-1, 3)).ravel() for x in np.eye(3 * count)])


def plate(potential):
    """A definite matrix on the mesh's own pattern."""
    quadrature = potential.elements.quadrature
    return Symmetric([quadrature.mass, quadrature.bending])


def links(potential, random, count):
    """Stiff springs between points anywhere on the film, as those of a contact with itself."""
    sampling = potential.unknowns.motion
    rows, rates = (
        random.integers(sampling.shape[0], size=(count, 4)),
        random.normal(size=(count, 12)),
    )
    return sampling, rows, 100 * rates[:, :, None] * rates[:, None]


def test_terms_in_sampled_vectors_are_assembled(potential):
    sampling, rows, blocks = links(potential, np.random.default_rng(0), 30)
    picked = np.kron(sampling[rows.ravel()].toarray(), np.eye(3))
    found = dense(Symmetric([assembled_hessian(sampling, rows, blocks)]), sampling.shape[1])
    np.testing.assert_allclose(
        found, picked.T @ scipy.linalg.block_diag(*blocks) @ picked, atol=1e-9
    )


def test_one_factor_serves_matrices_whose_pattern_keeps_changing(potential):
    factor, random = Factor(potential.unknowns), np.random.default_rng(1)
    for count in (1, 1, 3, 3, 40, 2, 2):
        matrix = Symmetric(
            [*plate(potential).parts, assembled_hessian(*links(potential, random, count))]
        )
        factor.prepare(matrix)
        assert factor.factorise(1.0)
        shape = random.normal(size=(potential.unknowns.count, 3))
        np.testing.assert_allclose(factor.solve(matrix.times(shape)), shape, atol=1e-4)


def test_the_factor_tells_whether_a_matrix_is_definite(potential):
    count, mass = potential.unknowns.count, potential.unknowns.mass
    sampling, rows, blocks = links(potential, np.random.default_rng(2), 5)
    matrix = Symmetric([*plate(potential).parts, assembled_hessian(sampling, rows, -blocks)])
    lowest = scipy.linalg.eigh(dense(matrix, count), dense(mass, count), subset_by_index=(0, 0))[0][
        0
    ]
    assert lowest < 0
    (factor := Factor(potential.unknowns)).prepare(matrix, mass)
    assert [factor.factorise(1.0, -x * lowest) for x in (0.999, 1.001, np.nan)] == [0, 1, 0]


@pytest.mark.parametrize("share", [1.0, 0.4])
def test_a_step_is_the_minimum_with_gaps_that_close_and_open(potential, share):
    contact, random = potential.contact, np.random.default_rng(3)
    positions = potential.unknowns.positions(flat_shape(SHEET, SCENE, potential.elements))
    points, k = random.permutation(len(positions))[:40], contact.stiffness
    depths = np.where(np.arange(40) < 15, 0.2, -2.0) * contact.skin
    gaps = plane(points, np.array([0, 0, 1.0]), positions[points, 2] + depths, TABLE)
    pressed, spring = gaps.rows(slice(15)), np.diag([0, 0, k])
    springs = assembled_hessian(
        potential.unknowns.motion, points[:15, None], np.tile(spring, (15, 1, 1))
    )
    (factor := Factor(potential.unknowns)).prepare(plate(potential), Symmetric([springs]))
    assert factor.factorise(1.0, 1.0)
    waves = np.sin(3 * potential.elements.quadrature.points[..., :1]) * [0, 0, 5.0]
    load = potential.elements.quadrature.integrated(waves)
    forces = load + contact.spread(pressed, share * k * depths[:15])

    subproblem = Subproblem(factor, contact, positions, gaps.rows(slice(15, None)), pressed, 1e-6)
    step = subproblem.step(forces, share)
    rises = (potential.unknowns.motion @ step)[points, 2]
    pushes = k * np.maximum(0, np.r_[share * depths[:15], depths[15:]] - rises)
    assert 0 < np.count_nonzero(pushes[:15]) < 15
    assert pushes[15:].any()
    left = plate(potential).times(step) - load - contact.spread(gaps, pushes)
    assert np.abs(left).max() < 1e-5 * np.abs(load).max()


def test_forces_that_cannot_pull_agree_with_least_squares():
    random = np.random.default_rng(4)
    rows = random.normal(size=(60, 50))
    problem = NonNegative(rows.T @ rows, np.zeros(50))
    for wanted in random.normal(size=(5, 60)):
        expected = scipy.optimize.nnls(rows, wanted)[0]
        np.testing.assert_allclose(problem.solve(wanted @ rows), expected, atol=1e-9)


def test_rows_that_would_spoil_a_factor_are_left_out():
    matrix = np.array([[1.0, 2, 0.5], [2, 1, 0], [0.5, 0, 1]])
    kept, lower = definite_part(matrix, 1e-9)
    assert kept.tolist() == [0, 2]
    np.testing.assert_allclose(lower @ lower.T, matrix[kept][:, kept])


def test_the_users_blas_keeps_its_threads_in_a_pause_and_afterwards():
    def threads():
        return {
            x["num_threads"] for x in threadpoolctl.threadpool_info() if x["user_api"] == "blas"
        }

    with cores.plain_blas():
        assert threads() == {1}
    with threadpoolctl.threadpool_limits(2, "blas"):
        seen = []
        rx.solve(film(1.1, 0.08), progress=lambda _: seen.append(threads()))
        assert set().union(*seen, threads()) == {2}


def test_a_hessian_that_no_shift_mends_ends_the_solve(monkeypatch):
    monkeypatch.setattr(Factor, "factorise", lambda *_: False)
    shape = rx.solve(rx.Film(1.05, rx.Specimen(10, 0.5), resolution=0.5))
    assert shape.status is rx.Status.STALLED
