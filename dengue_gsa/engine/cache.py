"""The folder of compiled code, outside the installed package."""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs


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
