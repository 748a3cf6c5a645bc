"""Run the studies of one kind, and print their table: `python -m benchmarks speed` or `validation`.

Names after the kind choose studies. With `--write`, the table replaces the one in the manual.
"""

import argparse
import importlib
import pkgutil
import sys
from pathlib import Path

PAGES = {"speed": "performance.md", "validation": "validation.md"}
HERE = Path(__file__).parent


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=PAGES)
    parser.add_argument("studies", nargs="*")
    parser.add_argument("--write", action="store_true")
    asked = parser.parse_args()
    page, missed = HERE.parent / "docs" / PAGES[asked.kind], 0
    for name in asked.studies or [found.name for found in pkgutil.iter_modules([str(HERE / asked.kind)])]:
        study = importlib.import_module(f"benchmarks.{asked.kind}.{name}")
        if not hasattr(study, "measure"):
            continue
        rows = study.measure()
        missed += sum(not met for *_, met in rows)
        lines = [
            f"| {what} | {target} | {found}{'' if met else ' **(missed)**'} |"
            for what, target, found, met in rows
        ]
        table = "\n".join(["| What | Target | Measured |", "|---|---|---|", *lines])
        print(f"\n{name}\n{table}", flush=True)
        if asked.write:
            before, mark, rest = page.read_text(encoding="utf-8").partition(f"<!-- {name} -->\n")
            page.write_text(f"{before}{mark}{table}\n{rest[rest.index('<!-- end -->') :]}", encoding="utf-8")
    print(f"\n{missed} missed")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
