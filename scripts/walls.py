"""Run case 4 six ways, solve the exact boundary layer, and renew docs/walls.md with both.

From the root of the repository, after `cargo build --release`:

    python3 scripts/walls.py [path of wedge-sim]
"""

import csv
import math
import shutil
import subprocess
import sys
from pathlib import Path

OUT = Path("out/walls")
PAGE = Path("docs/walls.md")
FIGURES = ("nose", "temperature")
WALLS = ("film", "extended", "classical")
GASES = ("fixed", "transported")
# The rows of the boundary layer's table: the inflow over the film coefficient without suction.
INFLOWS = (0.1, 0.25, 0.5, 1, 2, 4, 8)
PRANDTL = 0.7
# The step and the reach of the similarity coordinate.
STEP, EDGE = 0.004, 7.0

# f, f', f'', and for the enthalpy the integral of f, and that of exp(-Pr times the last).
Layer = list[float]


def slopes(layer: Layer) -> Layer:
    """The equations of a planar stagnation point: f''' + f f'' + 1 - f'^2 = 0, g'' + Pr f g' = 0."""
    f, speed, shear, area, _ = layer
    return [speed, shear, speed**2 - 1 - f * shear, f, math.exp(-PRANDTL * area)]


def integrate(suction: float, wall_shear: float) -> Layer:
    """The layer at its edge, or where a wrong shear at the wall has shown, by the midpoint rule."""
    layer = [suction, 0.0, wall_shear, 0.0, 0.0]
    for _ in range(round(EDGE / STEP)):
        middle = [a + STEP / 2 * b for a, b in zip(layer, slopes(layer), strict=True)]
        layer = [a + STEP * b for a, b in zip(layer, slopes(middle), strict=True)]
        if not -0.5 < layer[1] < 1.5:
            break
    return layer


def heating(suction: float) -> float:
    """g'(0), for the shear at the wall with which the flow reaches the edge's speed."""
    low, high = 0.0, 2.0 + suction
    for _ in range(50):
        shear = (low + high) / 2
        low, high = (low, shear) if integrate(suction, shear)[1] > 1 else (shear, high)
    return 1 / integrate(suction, low)[4]


def layer_rows() -> list[str]:
    """What reaches the wall over what reaches it without suction, exactly and by the model's formulas."""
    unsucked, rows = heating(0), []
    for inflow in INFLOWS:
        exact = heating(inflow * unsucked / PRANDTL) / unsucked
        held = min(inflow, math.log(10))
        film, extended = inflow / -math.expm1(-inflow), held / -math.expm1(-held) + inflow
        cells = [f"{gain:.2f} ({gain / exact - 1:+.0%})" for gain in (film, extended, 1)]
        rows.append(f"| {inflow} | {exact:.2f} | {' | '.join(cells)} |")
    return rows


def wedge_rows(binary: str) -> list[str]:
    """The leading edge of case 4 at its end, for each wall and each gas."""
    variants = [f"--variant={wall},{gas}" for gas in GASES for wall in WALLS]
    subprocess.run([binary, "compare", "cases/case4.toml", *variants, f"--out={OUT}"], check=True)
    with (OUT / "comparison.csv").open(encoding="utf-8") as file:
        row = next(csv.DictReader(file))

    def cell(name: str) -> str:
        temperature, recession = row[f"temperature_{name}_K"], row[f"recession_{name}_m"]
        return f"{float(temperature):.0f} K, {1e3 * float(recession):.3f} mm"

    return [f"| {w} | {' | '.join(cell(f'{w}-{gas}') for gas in GASES)} |" for w in WALLS]


def with_rows(page: str, header: str, rows: list[str]) -> str:
    """`page` with new `rows` in the table whose first line starts with `header`."""
    start = page.index("\n", page.index("|---", page.index(header))) + 1
    return page[:start] + "\n".join(rows).replace("-", "−") + page[page.index("\n\n", start - 1) :]


def main() -> None:
    binary = sys.argv[1] if len(sys.argv) > 1 else "target/release/wedge-sim"
    page = with_rows(PAGE.read_text(encoding="utf-8"), "| inflow", layer_rows())
    PAGE.write_text(with_rows(page, "| wall | fixed", wedge_rows(binary)), encoding="utf-8")
    for name in FIGURES:
        shutil.copy(OUT / f"figures/{name}.svg", PAGE.parent / f"figures/walls-{name}.svg")


if __name__ == "__main__":
    main()
