"""First guesses for a solve: the buckling mode of the flat disk, or a shape with another N."""

import numpy as np

from ridge_explorer.cone.geometry.kinematics import Pose
from ridge_explorer.cone.problem import Problem, State, no_forces, padded
from ridge_explorer.space.obstacles import Obstacles


def first_state(problem: Problem, obstacles: Obstacles) -> State:
    """The `buckle`, with the hoop force dF_r/d(2πμ) of the linear theory on its seam."""
    pose, forces = buckle(problem, obstacles), no_forces(problem)
    if problem.mu > 1:
        hoop = (problem.weights * pose.folds**2).sum() / (2 * np.pi * (problem.mu - 1))
        forces = forces._replace(closure=np.array([0, 0, -hoop]))
    return State(problem, pose, forces)


def buckle(problem: Problem, obstacles: Obstacles) -> Pose:
    """The lowest shape near μ = 1, from the linear theory; for μ ≤ 1, the exact pyramid.

    A rim at height z(t) has the curvature z″ + z and the surplus length ½∮(z′² − z²) = 2π(μ − 1).
    """
    mu, n = float(problem.mu), int(problem.n)
    if mu <= 1:
        return _pyramid(problem)
    t = 2 * np.pi * np.arange(n) / n
    if not obstacles.table:  # z = A sin 2t
        amplitude = np.sqrt(4 / 3 * (mu - 1))
        curvature, tilt = -3 * amplitude * np.sin(2 * t), 2 * amplitude
    elif obstacles.body is None:  # z = A sin³t on one half
        curvature, tilt = 2 * np.sqrt(16 * (mu - 1)) * np.sin(3 * t) * (t < np.pi), 0.0
    else:  # z = A |sin t|³
        curvature, tilt = 2 * np.sqrt(8 * (mu - 1)) * np.sin(3 * t) * np.sign(np.pi - t), 0.0
    base = np.array([np.cos(tilt / 2), np.sin(tilt / 2), 0, 0])
    return Pose(base, padded(curvature * problem.sector_angle, problem.capacity))


def _pyramid(problem: Problem) -> Pose:
    """The regular pyramid that stands on its apex, with sin(δ/2) = sin ω · sin(π/N)."""
    n, half_sector = int(problem.n), problem.sector_angle / 2
    if problem.mu == 1:
        return Pose(np.array([1.0, 0, 0, 0]), np.zeros(problem.capacity))
    rise = np.arccos(min(1.0, np.sin(half_sector) / np.sin(np.pi / n)))
    fold = 2 * np.arctan(np.sin(rise) * np.tan(np.pi / n))
    # Lift ridge 0 out of the table, then bank the last sector by half a fold.
    c, s, cb, sb = np.cos(rise / 2), -np.sin(rise / 2), np.cos(fold / 4), -np.sin(fold / 4)
    base = np.array([c * cb, c * sb, s * cb, -s * sb])
    return Pose(base, padded(np.full(n, fold), problem.capacity))


def recut(pose: Pose, n: int, problem: Problem) -> Pose:
    """A pose of `n` ridges, with its bending shared out among the problem's ridges."""
    folds, m = np.asarray(pose.folds[:n]), int(problem.n)
    if m != n:
        # Fold j stands for the rim within half a sector of ridge j. Sharing out the running
        # total keeps the turning of every stretch, whether ridges are added or taken away.
        edges = (np.arange(-n, 2 * n + 1) - 0.5) / n
        total = np.concatenate([[0], np.cumsum(np.tile(folds, 3))])
        folds = np.diff(np.interp((np.arange(m + 1) - 0.5) / m, edges, total))
    return Pose(np.asarray(pose.base), padded(folds, problem.capacity))
