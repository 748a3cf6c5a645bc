"""The example rigs, offered as templates. A wheel carries them; a checkout has them in configs/ and
raw_data/."""

import re
import tomllib
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_DATA_PATH = re.compile(r'"\.\./raw_data/([^"]+)"')


def _home() -> Path:
    return _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent


def template_titles() -> dict[str, str]:
    paths = sorted((_home() / "configs").glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text(encoding="utf-8"))["title"] for path in paths}


def template_files(name: str, rig_name: str) -> dict[str, bytes]:
    """The rig file, and beside it its sample readings with their credit."""
    text = (_home() / "configs" / f"{name}.toml").read_text(encoding="utf-8")
    samples = _DATA_PATH.findall(text)
    samples += [f"{sample.partition('/')[0]}/README.md" for sample in samples if "/" in sample]
    files = {rig_name: _DATA_PATH.sub(r'"\1"', text).encode()}
    return files | {sample: (_home() / "raw_data" / sample).read_bytes() for sample in samples}
