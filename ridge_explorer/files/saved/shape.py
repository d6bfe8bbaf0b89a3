"""A cone in a saved file. The format is for good: when `Solution` changes, translate here."""

import math
from typing import Any

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.contact.self_contact import Pairs
from ridge_explorer.cone.contact.walls import WALLS, check_fit
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.geometry.fan import Fan, cut
from ridge_explorer.cone.iterate import evaluated
from ridge_explorer.cone.problem import SOLID, Residuals
from ridge_explorer.cone.results.folded import Record
from ridge_explorer.cone.results.solution import Solution, fan_of, of_record, record_of, state_of
from ridge_explorer.files.saved import sheet
from ridge_explorer.files.saved.entry import Entry, with_holes
from ridge_explorer.files.saved.shared import Readers, Writers
from ridge_explorer.files.saved.tabulated import Tabulated
from ridge_explorer.sheet.grids import sampled
from ridge_explorer.sheet.materials.order import MU_RANGE, N_RANGE
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.pattern import unchecked_mu
from ridge_explorer.solving.shapes import Stage
from ridge_explorer.solving.status import Stability, Status
from ridge_explorer.space.bodies import body
from ridge_explorer.space.bodies.body import arguments_of, kind_of, solid_of
from ridge_explorer.space.bodies.mesh_body import as_it_stands
from ridge_explorer.space.obstacles import Obstacles, for_films

# A shape from a file is measured again, so that only a true answer opens as converged.
# These belong to the format, not to the solver, which may become stricter. Each is ten times
# what the method had to meet, since another machine rounds differently.
TOLERANCES = {"exact": (1e-9, 1e-9, 1e-9), "adam": (1e-7, 1e-5, 1e-5), "paper": (1e-7, 1e-5, 1e-5)}
ROUNDING = 1e-9
INTEGRATED = 1e-5  # a later integration of the same field may differ by this much
SAMPLED_MU = 0.02  # and a later fit of the same samples by this much


def write(shape: Solution, shared: Writers) -> dict[str, Any]:
    """The entry for a shape."""
    record, obstacles = record_of(shape), shape.obstacles
    return {
        "sheet": sheet.write(shape.sheet, shared.directors),
        "obstacles": write_obstacles(obstacles),
        "method": shape.method,
        "iterations": int(shape.iterations),
        "route": [list(stage) for stage in shape.route],
        "device": shape.device,
        "status": shape.status.value,
        "stability": shape.stability.value,
        "energy": shape.energy,
        "energy_slope": shape.energy_slope,
        "residuals": dict(zip(Residuals._fields, with_holes(shape.residuals), strict=True)),
        "fan": {
            "mu": shape.mu,
            "n": shape.n,
            "lengths": shape.lengths.tolist(),
            "weights": shape.weights.tolist(),
        },
        "ridges": shape.ridges.tolist(),
        "folds": shape.folds.tolist(),
        "frame": record.base.tolist(),
        "pairs": record.pairs
        and {"sectors": record.pairs.sectors.tolist(), "sides": record.pairs.sides.tolist()},
        "gaps": _by_name(record.gaps, obstacles, record.pairs),
        "multipliers": {
            **_by_name(record.contact, obstacles, record.pairs),
            "closure": record.closure.tolist(),
        },
    }


def read(entry: Entry, shared: Readers) -> Solution:
    """The shape that an entry describes, with every value of the right type, size and range."""
    fan = _fan(entry["fan"])
    n, residuals = fan.n, entry["residuals"]
    obstacles = check_fit(read_obstacles(entry["obstacles"]), fan.mu, n)
    pairs = entry["pairs"].optional(lambda pairs: _pairs(pairs, n))
    gaps, contact = (_by_column(entry[key], n, obstacles, pairs) for key in ("gaps", "multipliers"))
    base = entry["frame"].array(4, low=-2, high=2)
    if abs(base @ base - 1) > 1e-9:
        entry["frame"].refuse("a unit quaternion")
    return of_record(
        Record(base, gaps, contact, entry["multipliers"]["closure"].array(3), pairs),
        fan,
        sheet=sheet.read(entry["sheet"], shared.directors),
        obstacles=obstacles,
        method=entry["method"].one_of(TOLERANCES),
        ridges=entry["ridges"].array(n, 3, low=-2, high=2),
        folds=entry["folds"].array(n, low=-1e4, high=1e4),
        energy=entry["energy"].real(0),
        energy_slope=entry["energy_slope"].real(),
        residuals=Residuals(*(_residual(residuals[name]) for name in Residuals._fields)),
        status=Status(entry["status"].one_of([x.value for x in Status])),
        stability=Stability(entry["stability"].one_of([x.value for x in Stability])),
        iterations=entry["iterations"].whole(0, 10**15),
        route=read_route(entry["route"]) if "route" in entry.value else (),
        device=read_device(entry),
    )


def read_device(entry: Entry) -> str:
    """The name of the device in a shape's entry, or "" if it has none."""
    name = entry.value.get("device", "")
    if not isinstance(name, str) or len(name) > 100 or not name.isprintable():
        entry["device"].refuse("a name of at most 100 characters")
    return name


def write_obstacles(obstacles: Obstacles) -> dict[str, Any]:
    """Their entry."""
    held = obstacles.body
    return {
        "body": held and {"kind": kind_of(held), **arguments_of(held)},
        "table": obstacles.table,
        "virtual_lamina": obstacles.virtual_lamina,
        **for_films(obstacles),
    }


def read_obstacles(entry: Entry) -> Obstacles:
    """Those that an entry describes."""
    return entry.build(Obstacles, body=entry["body"].optional(_body))


def read_route(entry: Entry) -> tuple[Stage, ...]:
    """The stages that an entry lists."""
    return tuple(map(_stage, entry.items(10**6)))


def _stage(entry: Entry) -> Stage:
    parts = entry.items(3)
    if len(parts) != 3 or not isinstance(parts[0].value, str):
        entry.refuse("an action, a μ and a number of iterations")
    return Stage(parts[0].value, parts[1].real(0), parts[2].whole(0, 10**15))


def _fan(entry: Entry) -> Fan:
    n = entry["n"].whole(*N_RANGE)
    lengths, weights = (entry[key].array(n, low=1e-6, high=1e4) for key in ("lengths", "weights"))
    if abs(weights.mean() - 1) > 1e-9:
        entry["weights"].refuse("numbers with the mean 1")
    return Fan(entry["mu"].real(*MU_RANGE), lengths, weights)


def _body(entry: Entry) -> body.Body:
    if entry["kind"].value == "meshbody":  # never a path, or a file could have another file read
        triangles = entry["triangles"].array(None, 3, low=0, high=1e7).astype(int)
        return as_it_stands((entry["vertices_mm"].array(None, 3), triangles))
    return entry.build(body.kinds()[entry["kind"].one_of(body.kinds())], "kind")


def _pairs(entry: Entry, n: int) -> Pairs:
    sectors = entry["sectors"].array(n, 2, low=0, high=n - 1)
    sides = entry["sides"].array(n, 2, low=-1, high=1)
    if (sectors % 1).any() or (sides % 1).any():
        entry.refuse("whole numbers")
    return Pairs(sectors.astype(np.intp), sides)


def _residual(entry: Entry) -> float:
    return math.nan if entry.value is None else entry.real(0)


def _columns(obstacles: Obstacles, pairs: Pairs | None) -> dict[str, int | slice]:
    """Where each kind of contact stands in the solver's arrays."""
    columns: dict[str, int | slice] = {name: column for column, name in enumerate(WALLS)}
    if solid_of(obstacles.body) is not None:
        columns["solid"] = SOLID
    return columns | ({"self": slice(-2, None)} if pairs else {})


def _by_name(table: Reals, obstacles: Obstacles, pairs: Pairs | None) -> Any:
    return {name: table[:, at].tolist() for name, at in _columns(obstacles, pairs).items()}


def _by_column(entry: Entry, n: int, obstacles: Obstacles, pairs: Pairs | None) -> Reals:
    return np.column_stack(
        [
            entry[name].array(n, 2) if isinstance(at, slice) else entry[name].array(n)
            for name, at in _columns(obstacles, pairs).items()
        ]
    )


def fault(shape: Solution) -> str | None:
    """What is untrue in a shape, if anything is."""
    point = evaluated(state_of(shape))
    measurement = point.measurement
    claims: dict[str, tuple[Any, Any]] = {
        "ridges": (shape.ridges, point.ridges),
        "energy": (shape.energy, measurement.energy),
    }
    if shape.converged:
        claims["energy_slope"] = (shape.energy_slope, measurement.energy_slope)
        claims["gaps"] = (record_of(shape).gaps, measurement.gaps[: shape.n])
    for name, (stated, measured) in claims.items():
        if not np.allclose(stated, measured, rtol=ROUNDING, atol=ROUNDING):
            return f'"{name}" does not follow from the folds'
    if not shape.converged:
        known = shape.stability is not Stability.UNKNOWN
        return "a shape that did not converge has a verdict on its stability" if known else None
    if not np.all(np.array([measurement.residuals, shape.residuals]) <= TOLERANCES[shape.method]):
        return "the shape is marked as converged, but the optimality conditions do not hold"
    if point.crossed:
        return "the shape is marked as converged, but it crosses itself"
    if not _forces_act_at_contacts(shape):
        return "a force acts between parts of the sheet that do not touch"
    return None if _fan_is_of_the_sheet(shape) else "the fan is not that of the sheet"


def _forces_act_at_contacts(shape: Solution) -> bool:
    """A pair's gap also vanishes where the ridge is in the sector's plane but far from it."""
    if (pairs := record_of(shape).pairs) is None:
        return True
    middles = kinematics.sector_middles(shape.ridges)[pairs.sectors]
    apart = np.arccos(np.clip(np.einsum("ijk,ik->ij", middles, shape.ridges), -1, 1))
    loaded = record_of(shape).contact[:, -2:] > TOLERANCES[shape.method][2]
    return bool(np.all(apart[loaded] < 2 * fan_of(shape).sector_angle))


def _fan_is_of_the_sheet(shape: Solution) -> bool:
    sheet = shape.sheet
    if isinstance(sheet, DirectorField) and isinstance(sheet.angle, sampled.Fit | Tabulated):
        return bool(abs(unchecked_mu(sheet) / shape.mu - 1) < SAMPLED_MU)
    fan, blur = cut(sheet, shape.n), INTEGRATED if isinstance(sheet, DirectorField) else 1e-12
    pairs = (fan.mu, shape.mu), (fan.lengths, shape.lengths), (fan.weights, shape.weights)
    return all(np.allclose(fresh, stated, rtol=blur, atol=0) for fresh, stated in pairs)
