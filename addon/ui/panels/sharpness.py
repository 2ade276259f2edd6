"""Offer ways to keep more of a swatch's detail than a wrapped image holds."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ...layers import record
from .. import swatch_info
from . import widgets

MOST_OFFERED = 16  # Times the pixels. The wait and the memory grow with them.
SHARP_ENOUGH = 256  # Pixels of the result across one swatch. A large photograph at this is an ordinary texture.


class SWATCHWORK_MT_sharper(bpy.types.Menu):
    """The swatch has finer detail than the image will hold. That shows only in a close view"""

    bl_label = "Ways to Make It Sharper"

    def draw(self, context: Context) -> None:
        if lack := swatch_info.last("wrap").get("shortfall"):
            _offers(self.layout, context, lack)


def draw(layout: UILayout, context: Context, findings: dict[str, Any]) -> None:
    if not (lack := findings.get("shortfall")):
        return
    if findings["size"][0] / lack["coarseness"] >= SHARP_ENOUGH:
        layout.menu("SWATCHWORK_MT_sharper", icon="ZOOM_IN")
        return
    box = layout.box().column(align=True)
    words = f"Fine from afar; close up, {lack['coarseness']:.0f} times softer than the swatch. Raise Scale, or:"
    widgets.paragraph(box, context, words, "INFO")
    _offers(box, context, lack)


def _offers(layout: UILayout, context: Context, lack: dict[str, Any]) -> None:
    now, offers = record.of(context.scene).wrap.size, dict[str, tuple[str, Any]]()
    for size in dict.fromkeys([tuple(2 * side for side in now), tuple(lack["size"])] if lack["size"] else ()):
        if (pixels := round(size[0] * size[1] / now[0] / now[1])) <= MOST_OFFERED:
            offers[f"Size {size[0]}: {pixels}\u00d7 the Pixels"] = "size", size
    if lack["tiles"] and not offers:
        offers[f"{lack['tiles']} UDIM Tiles"] = "tiles", lack["tiles"]
    for text, (name, value) in (offers | {"Aligned: Sharp, but Repeats": ("output", "ALIGNED")}).items():
        setattr(layout.operator("swatchwork.keep_detail", text=text), name, value)


CLASSES = (SWATCHWORK_MT_sharper,)
