"""Rebuild shipped estimates from scratch: `python -m tools.estimates [MODEL [STEP ...]]`."""

import sys
from importlib import import_module

from fertmodel import models


def main(arguments: list[str]) -> None:
    for model in arguments[:1] or models.PAPERS:
        if model not in models.PAPERS:
            sys.exit(f"no model {model!r}; choose from {', '.join(models.PAPERS)}")
        steps = import_module(f"tools.estimates.{model}").STEPS
        if wrong := set(arguments[1:]) - set(steps):
            sys.exit(
                f"{model} has no step {min(wrong)!r}; choose from {', '.join(steps)}"
            )
        for name in arguments[1:] or steps:
            print(f"{model}: {name}", flush=True)
            steps[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
