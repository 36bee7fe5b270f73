"""Write the browser's scripts to a folder: `python -m tools.browser FOLDER`."""

import os
import sys
from pathlib import Path
from unittest.mock import patch

if __name__ == "__main__":
    os.environ.update(NUMBA_OPT="0", FERTMODEL_QUIET="1")  # see wasm.py
    from tools.browser import bundle

    # A cached kernel has lost its LLVM code.
    with patch("fertmodel.numerics.cache.enable"):
        bundle.write(Path(sys.argv[1]))
