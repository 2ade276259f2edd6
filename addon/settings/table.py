"""Each job's settings by its name, and the version under which presets store them."""

from dataclasses import fields
from typing import Any

from ...engine.errors import SwatchworkError
from .endless import EndlessSettings
from .grow import GrowSettings
from .retouch import RetouchSettings
from .shared import Settings
from .texture import TextureSettings
from .wrap import WrapSettings

PRESET_VERSION = 1


JOBS: dict[str, type[Settings]] = {
    kind.job: kind for kind in (TextureSettings, WrapSettings, EndlessSettings, GrowSettings, RetouchSettings)
}


def portable(job: str) -> list[str]:
    """Return the settings that name no datablock, and so mean the same in any file."""
    return [item.name for item in fields(JOBS[job]) if not {"points_to", "several", "each"} & set(item.metadata)]


def make(job: str, options: dict[str, Any]) -> Any:
    """Return a job's settings, refusing names and values that it does not have."""
    known = [item.name for item in fields(JOBS[job])]
    if unknown := [name for name in options if name not in known]:
        raise SwatchworkError(f"{job} has no setting {unknown[0]!r}. It has: {', '.join(sorted(known))}.")
    return JOBS[job](**options)
