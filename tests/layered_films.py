"""Small films of layers, for the tests of files and figures."""

import functools

import shapely
from films import FREE

import ridge_explorer as rx

INK = rx.Material([25, 100], [1, 0.8], youngs_modulus_mpa=[2, 1], name="ink")
PDMS = rx.Material.passive(youngs_modulus_mpa=2.25, name="PDMS")
HINGED = rx.Film(
    [
        rx.Layer(INK, 0.15, region=shapely.box(-5, -9, -3, 9)),
        rx.Layer(PDMS, 0.2),
        rx.Layer(INK, 0.1, region=shapely.box(2, -9, 6, 9)),
    ],
    outline=(16, 6),
    slits=[[(8, 1), (6.5, 1)]],
    resolution=0.5,
)
RIBBON = rx.Film(
    [rx.Layer(INK, 0.2, -0.5, twist=1.2, tilt=(0, 0.1))], outline=(10, 2), resolution=0.5
)
BILAYER = rx.Film([rx.Layer(PDMS, 0.2), rx.Layer(INK, 0.1)], outline=(10, 2), resolution=0.5)


@functools.cache
def hinged():
    return rx.solve(HINGED.at(lambda x, y: 40 + x), obstacles=FREE)


@functools.cache
def ribbon():
    return rx.solve(RIBBON.at(35), obstacles=FREE)


@functools.cache
def warming():
    return rx.sweep([BILAYER.at(30), BILAYER.at(35)], obstacles=FREE)
