"""The retirement model against the dcegm package, on that package's own example and grid."""

from collections.abc import Iterator
from contextlib import redirect_stdout

import numpy as np

from benchmarks import Measure, milliseconds
from fertmodel.models import retirement


def run() -> Iterator[Measure]:
    params = retirement.Params.load()
    ours = milliseconds(lambda: retirement.solve(params))
    yield Measure("solve, 25 periods and 500 points", ours, "ms")
    try:
        import jax

        jax.config.update("jax_enable_x64", True)
        from dcegm import setup_model, toy_models
    except ImportError:
        print(
            '  dcegm is not installed, so there is no ratio: pip install -e ".[bench]"'
        )
        return
    example = "dcegm_paper_retirement_with_shocks"
    values, specs, config = toy_models.load_example_params_model_specs_and_config(
        example
    )
    functions = toy_models.load_example_model_functions(example)
    with redirect_stdout(None):  # it reports each step of its set-up
        solve = setup_model(
            model_config=config, model_specs=specs, **functions
        ).get_solve_func()
    # Waits for JAX to finish.
    theirs = milliseconds(lambda: np.asarray(solve(values).value))
    yield Measure("the same by dcegm, compiled", theirs, "ms")
    yield Measure("dcegm's time over ours", theirs / ours, "×", "≥ 20")
