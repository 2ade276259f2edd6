"""All that a render shows, as one surface."""

import numpy as np
from bpy.types import Object

from ....engine import limits
from ....engine.errors import SwatchworkError
from ....engine.surface.mesh import unit
from ...layers import record
from .. import meshes
from ..meshes import Fields, Snapshot
from . import as_rendered


def objects() -> list[Object]:
    return [obj for obj in as_rendered.seen_objects(solids=True) if obj.visible_camera and obj.type != "LIGHT"]


def unseen_notes() -> list[str]:
    names = [f'"{obj.name}"' for obj in objects() if not obj.visible_get()]
    listed = ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
    return [f"Hidden in the viewport, but drawn as in a render: {listed}."] if names else []


def shape(first: Object, original: Object, fields: Fields) -> Snapshot:
    """It is measured from the position of `first`, which stands for `original`."""
    pieces = as_rendered.pieces(objects())
    if (count := sum(len(piece.triangles) for piece in pieces)) > limits.DRAWN_TRIANGLES:
        raise SwatchworkError(
            f"The scene has {limits.about(count)} triangles, over the limit of {limits.DRAWN_TRIANGLES:,} for one "
            "drawing. Draw the selected objects instead."
        )
    own = [
        piece.owner.type == "MESH" and not piece.is_instance and not record.is_layer(piece.owner) for piece in pieces
    ]
    owners = dict.fromkeys(piece.owner for piece, is_own in zip(pieces, own, strict=True) if is_own)
    shapes = [as_rendered.shape(first if obj == original else obj, fields=fields) for obj in owners]
    names = shapes[0].fields if shapes else ()
    shapes += [_of_piece(piece, list(names)) for piece, is_own in zip(pieces, own, strict=True) if not is_own]
    if not shapes:
        raise SwatchworkError("The scene has nothing that a render would show.")
    whole, origin = meshes.joined(shapes), np.array(first.matrix_world.translation)
    whole.vertices, whole.origin = whole.vertices + (whole.origin - origin), origin
    return whole


def _of_piece(piece: as_rendered.Piece, fields: list[str]) -> Snapshot:
    """An instance, a curve or a text. It counts as white, and as fully weighted."""
    corners = piece.placed()[:, :: -1 if np.linalg.det(piece.matrix) < 0 else 1]
    vertices, faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    normals = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))[:, None].repeat(3, axis=1)
    loops, values = np.arange(faces.size).reshape(-1, 3), dict.fromkeys(fields, np.ones((len(corners), 3)))
    return Snapshot(
        vertices, faces.reshape(-1, 3), normals, None, None, np.zeros(3), values, loops.size, loops, loops[:, 0] // 3
    )
