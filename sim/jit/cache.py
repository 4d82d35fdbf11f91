"""Where compiled kernels are kept between runs.

Numba's own cache misses an edit to a function in another file. So each state of the compiled
sources gets a cache folder of its own, named by their hash.
"""

import hashlib
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numba
import platformdirs

KEPT_FOLDERS = 24
_ROOT = Path(__file__).resolve().parents[2]
_COMPILED_FOLDERS = tuple(_ROOT / name for name in ("sim", "agents", "ssl_gym/engine"))
_watched: set[str] = set()


def watch(filename: str) -> None:
    """Count a file with compiled code in the key, even if it lies outside the usual folders."""
    _watched.add(filename)


def source_key(kernel_file: str) -> str:
    """A hash of everything that can change the machine code of a kernel in `kernel_file`."""
    sources = {path for folder in _COMPILED_FOLDERS for path in folder.rglob("*.py")}
    if Path(kernel_file).resolve() not in sources:  # only outside kernels can call outside code
        sources |= {Path(name).resolve() for name in _watched}
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in sorted(path for path in sources if path.is_file()):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:20]


def enable(dispatcher: Any) -> None:
    """Cache `dispatcher` under the current key, or leave it uncached if nothing is writable."""
    root = Path(os.environ.get("SSL_GYM_CACHE") or platformdirs.user_cache_dir("ssl-gym"))
    folder = root / "kernels" / source_key(dispatcher.py_func.__code__.co_filename)
    users_own = numba.config.CACHE_DIR
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
        _prune(folder.parent)
        numba.config.CACHE_DIR = str(folder)
        dispatcher.enable_caching()
    except (OSError, RuntimeError):  # Numba raises RuntimeError for code with no source file
        pass
    finally:
        numba.config.CACHE_DIR = users_own


def _prune(kernels: Path) -> None:
    newest_first = sorted(kernels.iterdir(), key=lambda path: path.stat().st_mtime, reverse=True)
    for stale in newest_first[KEPT_FOLDERS:]:
        shutil.rmtree(stale, ignore_errors=True)
