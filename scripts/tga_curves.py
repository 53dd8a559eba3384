"""Writes cases/tga/*.csv: made-up thermogravimetric curves of TACOT, at three heating rates.

They come from the closed form of its third-order reactions, and owe nothing to the solver.

python3 scripts/tga_curves.py
"""

import math
import random
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "cases/tga"
START, END = 300.0, 1300.0  # K
NOISE = 0.02  # in per cent of the initial mass
VIRGIN_DENSITY = 280.0  # kg/m³
# TACOT 3.0: virgin and char density in kg/m³, A in 1/s, and E/R and the onset in K.
REACTIONS = [(30.0, 0.0, 1.2e4, 8555.56, 333.33), (90.0, 60.0, 4.48e9, 20444.44, 555.56)]


def arrhenius_integral(activation: float, low: float, high: float) -> float:
    """The integral of exp(-activation / T) over T, by Simpson's rule."""
    if high <= low:
        return 0.0
    pieces = 2000
    width = (high - low) / pieces
    values = [math.exp(-activation / (low + n * width)) for n in range(pieces + 1)]
    return width / 3 * (values[0] + 4 * sum(values[1::2]) + 2 * sum(values[2:-1:2]) + values[-1])


def mass_left(temperature: float, heating: float) -> float:
    """The share of the mass that is left at `temperature`, under `heating` in K/s."""
    lost = 0.0
    for virgin, char, factor, activation, onset in REACTIONS:
        # With x = (density - char) / virgin, dx/dt = -k x³, so 1/x² grows by 2 k dt.
        start = (virgin - char) / virgin
        growth = 2 * factor / heating * arrhenius_integral(activation, onset, temperature)
        lost += virgin * (start - (start**-2 + growth) ** -0.5)
    return 1 - lost / VIRGIN_DENSITY


def main() -> None:
    noise = random.Random(1)
    for rate in (5, 20, 80):  # K/min
        lines = [f"# Made up: TACOT heated at {rate} K/min, with {NOISE}% of noise", "time (s),mass (%)"]
        for temperature in range(int(START), int(END) + 1, 10):
            mass = 100 * mass_left(temperature, rate / 60) + noise.gauss(0, NOISE)
            lines.append(f"{(temperature - START) * 60 / rate:g},{mass:.3f}")
        (FOLDER / f"{rate}.csv").write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    main()
