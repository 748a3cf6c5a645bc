"""The generated half of docs/correlations.md. `python -m tests.correlations.manual_page` rewrites it."""

from pathlib import Path

from reduce.correlations.catalogue import SOURCES
from reduce.correlations.description import facts
from reduce.correlations.variables import VARIABLES

PAGE = Path(__file__).parents[2] / "docs" / "correlations.md"
MARK = "<!-- The rest is generated from the declarations: python -m tests.correlations.manual_page -->"


def current_page():
    lines = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK, "", "## Variables", ""]
    lines += ["| Name | Meaning | Unit |", "|---|---|---|"]
    lines += [f"| `{name}` | {about.meaning} | {about.unit} |" for name, about in VARIABLES.items()]
    for heading, group in SOURCES.items():
        lines += ["", f"## {heading}"]
        for each in group:
            lines += ["", f"### `{each.name}`", "", f"{each.title}.", ""]
            for label, text in facts(each):
                lines.append(f"- {label}: " + (f"`{text}`" if label in ("Equation", "Where") else text))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
