"""The sheet among its obstacles, redrawn for each picture."""

import asyncio
import contextlib
import math
import time

import numpy as np
import pythreejs as three
from numpy.typing import NDArray

from ridge_explorer.app.page import Page
from ridge_explorer.app.scene import buffers, parts
from ridge_explorer.app.scene.buffers import Reals
from ridge_explorer.app.scene.camera import Camera
from ridge_explorer.app.state import State
from ridge_explorer.cone import sketch, surface
from ridge_explorer.cone.bodies.body import Mesh, grid_mesh
from ridge_explorer.solver.solution import Solution

FRAME_TIME = 1 / 30
PATIENCE = 1.0  # seconds to wait for the browser's word that a frame has arrived
LIFT = 0.26  # the camera looks at this height, in ridge lengths
ARROW = {False: "#30343b", True: "#f4f4f4"}
BACKDROP = {False: ("#ffffff", "#e3e5e9"), True: ("#111111", "#33363c")}


class Scene:
    """The 3-D view. It keeps one frame in flight, since the socket has no back-pressure."""

    def __init__(self, state: State, page: Page) -> None:
        self._state, self._page, self._camera = state, page, Camera(state.settings.view)
        self.director_lines = np.zeros((0, 2, 2))  # see `flat.Layout.on_cone`
        self._sent = self._offered = 0.0
        self._arrived, self._looks = asyncio.Event(), state.looks
        self._arrived.set()
        self._drawn: dict[str, object] = {}

        self._rows = rows = parts.Attribute(self._frame())
        loose = three.BufferGeometry(attributes={"position": rows, "datum": rows})
        fan = three.BufferGeometry(
            attributes={**loose.attributes, "place": parts.Attribute(buffers.fan_places())},
            index=parts.Attribute(buffers.fan_faces()),
        )
        disk = three.BufferGeometry(attributes={"position": parts.Attribute(buffers.table())})
        ink = {"colour": "#2f2612"}
        self._table = three.Mesh(disk, parts.material("table", "flat", ink, side="FrontSide"))
        self._sheet = three.Mesh(fan, parts.material("sheet", "sheet", {"byFold": 0, "picked": -1}))
        self._marks = three.Points(loose, parts.material("marks", "marks", {"pixelRatio": 1}))
        self._lines = three.LineSegments(loose, parts.material("lines", "flat", ink))
        moving = [self._sheet, self._marks, self._lines]
        for part in moving:
            part.frustumCulled = False
        apex = three.Mesh(
            three.SphereBufferGeometry(0.018, 16, 12), three.MeshBasicMaterial(color=sketch.APEX)
        )
        glass = {"transparent": True, "depthWrite": False}
        self._body, self._plane = parts.Solid(**glass), parts.Solid(**glass)
        self._arrows = parts.Solid()
        solids = [solid.mesh for solid in (self._arrows, self._plane, self._body)]
        # They are drawn in this order, so what the sheet hides of the table is never painted.
        self._world = three.Group(children=[*moving, self._table, apex, *solids])
        self.widget = three.Renderer(
            three.Scene(children=[self._world]),
            self._camera.lens,
            [self._camera.controls],
            antialias=True,
        )
        self.refresh()

        rows.observe(lambda _: state.post(self._arrived.set), "version")
        page.observe(lambda _: state.post(self.refresh), ["room", "dark"])
        page.observe(lambda _: state.post(self._arrived.set), "room")
        page.on("orbit", self._camera.orbit)
        page.on("pick", self._pick)
        state.views.append(self.refresh)

    def draw(self) -> None:
        """Send the state's picture. A browser that is behind misses all but the last of a solve."""
        state, self._offered = self._state, time.monotonic()
        due = self._arrived.is_set() or not state.working or state.settings.paused
        if due and not state.loading:
            self._draw_surroundings()
            if self._rows.put(self._frame()):
                self._sent = self._offered
                self._arrived.clear()

    async def ready(self) -> None:
        """Wait until the last frame has arrived and the next is due."""
        if self._page.room[0] and not self._arrived.is_set():
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(
                    self._arrived.wait(), self._sent + PATIENCE - time.monotonic()
                )
        last = self._offered if self._state.settings.playing else self._sent
        await asyncio.sleep(last + FRAME_TIME - time.monotonic())

    def refresh(self) -> None:
        """Follow the window, the theme and the options of the view."""
        settings, dark = self._state.settings, self._page.dark
        width, height, ratio = self._page.room if self._page.room[0] else (800, 560, 1)
        with self.widget.hold_sync():
            self.widget.width, self.widget.height = width, height
        self._camera.fit(width / max(height, 1))
        if self._looks != self._state.looks:
            self._looks = self._state.looks
            self._camera.look(settings.view)
        self.widget.scene.background, table = BACKDROP[dark]
        self._table.material.uniforms = parts.uniforms(colour=table)
        self._lines.visible = settings.blueprint
        self._marks.material.uniforms = parts.uniforms(pixelRatio=ratio)
        self._sheet.material.uniforms = parts.uniforms(
            byFold=settings.colour == "fold",
            picked=-1 if settings.sector is None or not settings.blueprint else settings.sector,
        )
        if self._arrived.is_set() or not self._state.working:
            self.draw()
        else:  # a body follows its sliders even while the sheet's frame is on its way
            self._draw_surroundings()

    @property
    def _shape(self) -> Solution | None:
        return self._state.picture.shape if self._state.picture else None

    def _zoom(self) -> float:
        """Drawn lengths over true ones. A ball or a rod has a size, so it needs the true scale."""
        shape, settings = self._shape, self._state.settings
        if shape is None or settings.true_scale or (shape.mu >= 1 and settings.obstacles._solid):
            return 1.0
        return min(1 / float(shape.lengths.mean()), 1.25 / float(shape.lengths.max()))

    def _tips(self) -> Reals:
        if shape := self._shape:
            return shape._tips * self._zoom()
        polar = np.linspace(0, 2 * math.pi, self._state.settings.n, endpoint=False)
        return np.stack([np.cos(polar), np.sin(polar), 0 * polar], 1)

    def _frame(self) -> NDArray[np.float32]:
        picture, tips, zoom = self._state.picture, self._tips(), self._zoom()
        if picture is None:
            return buffers.frame(tips, np.zeros(len(tips)), np.zeros((0, 2, 3)), None)
        shape, (distance, share) = picture.shape, np.moveaxis(self.director_lines, -1, 0)
        rim = surface.to_rim(shape.lengths, shape._fan.sector_angle, share)
        lines = surface.on_cone(shape.ridges, shape._fan.sector_angle, zoom * rim * distance, share)
        touches = picture.contacts._replace(points=picture.contacts.points * zoom)
        return buffers.frame(tips, shape.folds, lines, touches)

    def _draw_surroundings(self) -> None:
        state, shape, dark = self._state, self._shape, self._page.dark
        obstacles = state.settings.obstacles
        ghost = shape is not None and shape.mu < 1
        if self._is_new("obstacles", (obstacles, ghost, dark)):
            body = obstacles.body
            opacity = 0.06 if ghost else 0.55 if obstacles._solid else 0.24 + 0.1 * dark
            self._body.draw(body._mesh(sketch.MARGIN) if body else None, sketch.BODY, opacity)
            shown = obstacles.virtual_lamina and not ghost
            self._plane.draw(_virtual_lamina() if shown else None, "#7d8796", 0.3)
            self._table.visible = obstacles.table
            self._world.position = (0, 0, -LIFT if obstacles.table or body else 0)
        loaded = state.settings.forces and state.shape and state.shape.converged and state.picture
        if self._is_new("arrows", loaded and (state.shape, self._zoom(), dark)):
            touches = loaded and loaded.contacts._replace(
                points=loaded.contacts.points * self._zoom()
            )
            self._arrows.draw(buffers.arrows(touches) if touches else None, ARROW[dark])

    def _is_new(self, part: str, key: object) -> bool:
        new, self._drawn[part] = self._drawn.get(part, ()) != key, key
        return new

    def _pick(self, x: float, y: float) -> None:
        with self._state.reporting():
            if self._state.settings.blueprint:
                eye, ray = self._camera.ray(x, y)
                self._state.set(
                    sector=buffers.sector_hit(self._tips(), eye - self._world.position, ray)
                )


def _virtual_lamina() -> Mesh:
    """A thin arch in the plane x = 0. The plane is not real, so it should not veil the sheet."""
    angle = np.linspace(0, math.pi, 49)
    arch = sketch.MARGIN * np.stack([0 * angle, np.cos(angle), np.sin(angle)], 1)
    return grid_mesh(np.stack([0.985 * arch, arch]))
