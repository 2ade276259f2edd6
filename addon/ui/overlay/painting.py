"""Draw drafts with the graphics card."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

LIGHT, AMBIENT = np.array([0.45, -0.55, 0.7], np.float32), 0.55
SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)], np.float32).reshape(2, 3, 2)
BACKDROP = (0.16, 0.16, 0.16, 1.0)
VERTEX = "void main() { place = uv; light = shade; gl_Position = matrix * vec4(pos, 1.0); }"
FRAGMENT = """void main() {
    vec4 own = texture(picture, fract(place));
    if (own.a < 0.05) { discard; }
    colour = vec4(pow(own.rgb * light, vec3(gamma)), own.a);
}"""


class Painted:
    """A picture on triangles in the world."""

    def __init__(self, picture: np.ndarray, corners: np.ndarray, uvs: np.ndarray, *, lit: bool = True) -> None:
        values = np.ascontiguousarray(picture[::-1] / np.float32(255), np.float32)
        data = gpu.types.Buffer("FLOAT", values.size, values.ravel())  # type: ignore[call-arg]
        self._texture = gpu.types.GPUTexture(picture.shape[1::-1], format="RGBA16F", data=data)  # type: ignore[call-arg]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        facing = normals @ LIGHT / np.maximum(np.linalg.norm(normals, axis=1), 1e-30)
        shades = AMBIENT + (1 - AMBIENT) * (0.5 + 0.5 * facing) if lit else np.ones(len(corners))
        content = {"pos": corners.reshape(-1, 3), "uv": uvs.reshape(-1, 2), "shade": shades.repeat(3)}
        arrays: Any = {name: np.ascontiguousarray(own, np.float32) for name, own in content.items()}
        self._batch = batch_for_shader(_shader(), "TRIS", arrays)

    @classmethod
    def flat(cls, picture: np.ndarray) -> "Painted":
        """Return a picture that is one unit wide, around the origin."""
        corners = np.pad((SQUARE - 0.5) * (1, len(picture) / picture.shape[1]), ((0, 0), (0, 0), (0, 1)))
        return cls(picture, corners, SQUARE, lit=False)

    def draw(self, matrix: Matrix, *, on_top: bool = False, gamma: float = 2.2) -> None:
        shader = _shader()
        gpu.state.blend_set("ALPHA")
        gpu.state.depth_test_set("NONE" if on_top else "LESS_EQUAL")
        gpu.state.depth_mask_set(not on_top)
        shader.bind()
        shader.uniform_float("matrix", matrix)
        shader.uniform_float("gamma", gamma)
        shader.uniform_sampler("picture", self._texture)
        self._batch.draw(shader)
        gpu.state.depth_mask_set(False)
        gpu.state.depth_test_set("NONE")
        gpu.state.blend_set("NONE")


def cover_view() -> None:
    """Hide the scene behind a plain backdrop."""
    Painted.flat(np.full((1, 1, 4), 255) * BACKDROP).draw(Matrix.Scale(2, 4), on_top=True)


def clear_depth() -> None:
    target: Any = gpu.state.active_framebuffer_get()  # type: ignore[call-arg, func-returns-value]
    gpu.state.depth_mask_set(True)
    target.clear(depth=1.0)
    gpu.state.depth_mask_set(False)


def draw_lines(segments: np.ndarray, matrix: Matrix, colour: tuple[float, ...], width: float) -> None:
    """Draw (n, 2, 3) segments, where nothing hides them."""
    shader: Any = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    gpu.state.blend_set("ALPHA")
    gpu.state.depth_test_set("LESS_EQUAL")
    with gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():  # type: ignore[attr-defined, func-returns-value]
        gpu.matrix.load_identity()
        gpu.matrix.load_projection_matrix(matrix)
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])  # type: ignore[func-returns-value, index]
        shader.uniform_float("lineWidth", width)
        shader.uniform_float("color", colour)
        batch_for_shader(shader, "LINES", {"pos": segments.reshape(-1, 3).tolist()}).draw(shader)
    gpu.state.depth_test_set("NONE")
    gpu.state.blend_set("NONE")


def thumbnail(drafts: Sequence[Any], view: Any, side: int) -> np.ndarray:
    """Return (side, side, 4) floats: the middle of the model, with drafts on it, as a `view` has it."""
    if not drafts:
        return np.tile(BACKDROP, (side, side, 1))
    if view is None or drafts[0].corners is None:
        return np.asarray(_without_margins(drafts[0].picture) / 255)
    matrix = np.array(view.perspective_matrix)
    seen = np.vstack([draft.corners.reshape(-1, 3) for draft in drafts]) @ matrix[:, :3].T + matrix[:, 3]
    places = (seen[:, :2] / np.maximum(seen[:, 3:], 1e-9)).clip(-1, 1)
    lens = np.abs([view.window_matrix[0][0], view.window_matrix[1][1]])
    halves = max(0.28 * (np.ptp(places, axis=0) / lens).min(), 1e-6) * lens
    crop = np.diag([*(1 / halves), 1, 1])
    crop[:2, 3] = -(places.min(axis=0) + places.max(axis=0)) / 2 / halves
    canvas: Any = gpu.types.GPUOffScreen(2 * side, 2 * side)  # type: ignore[call-arg]
    with canvas.bind():
        target: Any = gpu.state.active_framebuffer_get()  # type: ignore[call-arg, func-returns-value]
        gpu.state.depth_mask_set(True)
        target.clear(color=BACKDROP, depth=1.0)
        for draft in drafts:
            Painted(draft.picture, draft.corners, draft.uvs).draw(Matrix((crop @ matrix).tolist()), gamma=1.0)
        data = target.read_color(0, 0, 2 * side, 2 * side, 4, 0, "UBYTE")
    canvas.free()
    data.dimensions = 16 * side * side
    picture = np.array(data).reshape(side, 2, side, 2, 4).mean(axis=(1, 3))[::-1] / 255
    picture[..., 3] = 1
    return np.asarray(picture)


def _without_margins(picture: np.ndarray) -> np.ndarray:
    rows, columns = np.nonzero((picture != picture[0, 0]).any(axis=2))
    return picture[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1] if len(rows) else picture


@cache
def _shader() -> Any:
    types: Any = gpu.types  # The stubs know none of these calls.
    between, info = types.GPUStageInterfaceInfo("swatchwork_draft"), types.GPUShaderCreateInfo()
    between.smooth("VEC2", "place")
    between.smooth("FLOAT", "light")
    for slot, (kind, name) in enumerate((("VEC3", "pos"), ("VEC2", "uv"), ("FLOAT", "shade"))):
        info.vertex_in(slot, kind, name)
    info.push_constant("MAT4", "matrix")
    info.push_constant("FLOAT", "gamma")
    info.sampler(0, "FLOAT_2D", "picture")
    info.vertex_out(between)
    info.fragment_out(0, "VEC4", "colour")
    info.vertex_source(VERTEX)
    info.fragment_source(FRAGMENT)
    return gpu.shader.create_from_info(info)


def forget() -> None:
    _shader.cache_clear()
