"""`python -m relic_core` is the `relic` command."""

from relic_core.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
