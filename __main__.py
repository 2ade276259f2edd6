"""`python -m swatchwork` is the `swatchwork` command."""

from .cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
