"""The short name `swatchwork_api`. The extensions platform forbids it, so its zips lack this file."""

import sys
from types import ModuleType

NAME = "swatchwork_api"


def add(api: ModuleType) -> None:
    sys.modules[NAME] = api


def remove() -> None:
    sys.modules.pop(NAME, None)
