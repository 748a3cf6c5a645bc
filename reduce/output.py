"""Writing outputs: whole or not at all, and never over an input."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from reduce.errors import ReduceError


def write_files(folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path] = ()) -> list[Path]:
    """Put the files in place together. If one cannot be replaced, the earlier ones are put back."""
    folder = Path(folder)
    targets = [folder / name for name in files]
    protected = {Path(path).resolve() for path in inputs}
    for target in targets:
        if target.resolve() in protected:
            raise ReduceError(
                "this output would replace an input", "Choose another folder with --out.", target
            )
        if os.path.isdir(target):
            raise ReduceError("a folder has this output's name", "Move it, or use another --out.", target)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            for index, content in enumerate(files.values()):
                (staging / f"new{index}").write_bytes(content)
            _swap(staging, targets)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise ReduceError(
            f"the outputs cannot be written ({error.strerror})",
            "Close them in any program that has them open, or choose another folder with --out.",
            folder,
        ) from None
    return targets


def _swap(staging: Path, targets: list[Path]) -> None:
    started = []
    try:
        for index, target in enumerate(targets):
            target.parent.mkdir(exist_ok=True)
            if target.exists():
                os.replace(target, staging / f"old{index}")
            started.append((staging / f"old{index}", target))
            os.replace(staging / f"new{index}", target)
    except BaseException:
        for old, target in started:
            if old.exists():
                os.replace(old, target)
            else:
                target.unlink(missing_ok=True)
        raise
