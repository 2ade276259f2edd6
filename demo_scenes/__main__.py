"""`tools/dev.py demo [SCENE... | all]`: write scenes and their pictures to output/."""

import argparse
from pathlib import Path

from .scenes import SCENES, make

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="dev.py demo")
    parser.add_argument("scene", nargs="*", choices=[*SCENES, "all"], default="ink")
    wanted = parser.parse_args().scene
    for name in SCENES if "all" in wanted else [wanted] if isinstance(wanted, str) else wanted:
        print(f"{name}: {SCENES[name].__doc__}", flush=True)
        picture = make(name, Path("output"))
        print(f"Wrote {picture} and {picture.with_suffix('.blend')}", flush=True)
