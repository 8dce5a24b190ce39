"""The folder of compiled code, outside the installed package."""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

from dengue_gsa.storage import code_digest


@cache
def cache_folder() -> Path:
    """DENGUE_GSA_CACHE, else the user's cache folder, else one that lasts as long as this process."""
    folder = Path(os.environ.get("DENGUE_GSA_CACHE") or platformdirs.user_cache_dir("dengue-gsa"))
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    folder = Path(tempfile.mkdtemp(prefix="dengue-gsa-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def compiled_once(function: Any) -> Any:
    """`numba.njit`, cached here and free of the interpreter lock.

    Numba's cache notices a change to the function's own file alone, so the folder is named after the engine.
    """
    import numba

    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "solvers" / code_digest("engine"))
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    finally:
        numba.config.CACHE_DIR = usual
