"""Writes seeded, valid cases, runs each, and prints those that do not end well.

    scripts/python.sh scripts/random_cases.py --count 1000

The bodies are slabs and noses with and without layers, and Gmsh meshes of samples in holders and of
whole cylinders. A case ends well if it finishes or burns through, in time, with its balances closed.
A seed always gives the same case, and `--keep DIR` leaves the cases and their runs to look at.
"""

import argparse
import json
import math
import os
import random
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BALANCE = 1e-5
ENDINGS = {0: "done", 3: "burnt through"}
# A rough speed of recession for each unit of film coefficient: B'c over the char's density [m³/kg].
RECESSION = 0.17 / 220
ABLATORS = ["tacot", "resin", "cork"]
MATERIALS = f"""
[materials.resin]
base = {json.dumps(str(ROOT / "cases/materials/ablator.toml"))}

[materials.cork]
base = "tacot"
gas.composition = {{ C = 0.2, H = 0.62, O = 0.18 }}

[materials.ceramic]
solid = {{ density = 1500, heat_capacity = 1100, conductivity = 3, emissivity = 0.8 }}
"""

Node = tuple[int, int]


@dataclass
class Body:
    """A case's lines for one body, the depth of ablator under its nose [m], and its mesh file."""

    lines: str
    depth: float
    has_shape: bool = True
    mesh: str = ""


def between(rng: random.Random, low: float, high: float) -> float:
    """A number of three digits, even in its logarithm."""
    return float(f"{low * (high / low) ** rng.random():.3g}")


def layers(rng: random.Random, depth: float, last: str) -> str:
    """One to three ablators that add up to `depth`, and then `last`."""
    shares = [rng.uniform(0.1, 1) for _ in range(rng.randint(1, 3))]
    thicknesses = [depth * share / sum(shares) for share in shares]
    items = [f'{{ material = "{rng.choice(ABLATORS)}", thickness = {t:.4g} }}' for t in thicknesses]
    return f"layers = [{', '.join([*items, last])}]"


def slab(rng: random.Random) -> Body:
    depth = between(rng, 0.005, 0.05)
    stack = layers(rng, depth, '{ material = "aluminium", thickness = 0.002 }')
    return Body(f'[body]\nshape = "slab"\n{stack}', depth, has_shape=False)


def nose(rng: random.Random) -> Body:
    radius = between(rng, 0.005, 0.2)
    corner = radius * rng.choice([0, between(rng, 0.03, 0.5)])
    shape = rng.choice(
        [
            f'"flat-cylinder"\nradius = {radius}\ncorner_radius = {corner:.4g}',
            f'"sphere-cone"\nnose_radius = {radius}\nhalf_angle = {rng.randint(5, 70)}',
            f'"ellipse-cylinder"\nradius = {radius}\ncap_height = {radius * rng.uniform(0.2, 1):.4g}',
        ]
    )
    depth = radius * rng.uniform(0.15, 0.6)
    core = rng.choice(['{ material = "ceramic" }', '{ material = "tacot" }', ""])
    filling = rng.choice([f'material = "{rng.choice(ABLATORS)}"', layers(rng, depth, core)])
    lines = f"[body]\nshape = {shape}\nlength = {radius * rng.uniform(1.3, 3):.4g}\n{filling}\n"
    lines += f"axisymmetric = {rng.choice(['true', 'true', 'false'])}\n"
    if rng.random() < 0.2:
        lines += f'[boundaries.base]\ntype = "heat_flux"\nheat_flux = {between(rng, 1e3, 3e4)}\n'
    return Body(lines, depth)


def gmsh(
    rng: random.Random,
    counts: Node,
    place: Callable[[float, float], tuple[float, float]],
    region: Callable[[Node], str],
    edges: dict[tuple[Node, Node], str],
) -> str:
    """A file of format 2.2: a grid of `counts` cells, of which a random share is cut into triangles."""
    elements: list[tuple[str, list[Node]]] = [(name, list(ends)) for ends, name in edges.items()]
    cut = rng.choice([0, 0.3, 1])
    for i, j in ((i, j) for i in range(counts[0]) for j in range(counts[1])):
        a, b, c, d = ([(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)] * 2)[rng.randrange(2) :][:4]
        cells = [[a, b, c], [a, c, d]] if rng.random() < cut else [[a, b, c, d]]
        elements += [(region((i, j)), cell) for cell in cells]
    groups: dict[tuple[int, str], int] = {}
    points: dict[str, int] = {}
    rows = []
    for number, (name, nodes) in enumerate(elements, 1):
        group = groups.setdefault((min(len(nodes) - 1, 2), name), len(groups) + 1)
        # Nodes at one place are one node, which closes a ring.
        places = (" ".join(f"{round(c, 11) + 0.0}" for c in place(i / counts[0], j / counts[1])) for i, j in nodes)
        tags = " ".join(str(points.setdefault(at, len(points) + 1)) for at in places)
        rows.append(f"{number} {len(nodes) - 1} 2 {group} {group} {tags}")
    sections = {
        "PhysicalNames": [f'{dimension} {tag} "{name}"' for (dimension, name), tag in groups.items()],
        "Nodes": [f"{tag} {at} 0" for at, tag in points.items()],
        "Elements": rows,
    }
    blocks = (f"${name}\n{len(lines)}\n" + "\n".join(lines) + f"\n$End{name}\n" for name, lines in sections.items())
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(blocks)


def held_sample(rng: random.Random) -> Body:
    """A domed sample in a cup, which may taper, and whose face is heated or not."""
    radius, deep, wide = between(rng, 0.01, 0.06), rng.randint(16, 30), rng.randint(10, 18)
    depth, dome, taper = radius * rng.uniform(0.4, 1.2), rng.uniform(0, 0.3), rng.uniform(-0.3, 0.2)
    sample = (deep - 2, wide - rng.randint(1, 3))

    def place(u: float, v: float) -> tuple[float, float]:
        share = math.expm1(3 * u) / math.expm1(3)
        return depth * (share + dome * v * v * (1 - share)), radius * v * (1 + taper * share)

    face = rng.choice(["wall", "outside"])
    edges = {((0, j), (0, j + 1)): "wall" if j < sample[1] else face for j in range(wide)}
    edges |= {((deep, j), (deep, j + 1)): "outside" for j in range(wide)}
    edges |= {((i, j), (i + 1, j)): name for i in range(deep) for j, name in [(0, "axis"), (wide, "outside")]}
    mesh = gmsh(rng, (deep, wide), place, lambda c: "sample" if c[0] < sample[0] and c[1] < sample[1] else "cup", edges)
    lines = f"""[body]
axisymmetric = {rng.choice(["true", "false"])}

[regions]
sample.material = "{rng.choice(ABLATORS)}"
cup = {{ material = "ceramic", ablates = false }}

[boundaries]
axis.type = "symmetry"
outside.type = "adiabatic"
"""
    return Body(lines, depth, mesh=mesh)


def tube(rng: random.Random) -> Body:
    """A whole cylinder across the flow, of two ablators, with no line of symmetry."""
    radius, deep, around = between(rng, 0.005, 0.05), rng.randint(12, 20), 2 * rng.randint(24, 40)
    depth, outer = radius * rng.uniform(0.3, 0.7), rng.randint(4, deep - 3)

    def place(u: float, v: float) -> tuple[float, float]:
        distance = radius - depth * math.expm1(3 * u) / math.expm1(3)
        return distance * math.cos(math.tau * v), distance * math.sin(math.tau * v)

    edges = {((i, j), (i, j + 1)): name for j in range(around) for i, name in [(0, "wall"), (deep, "bore")]}
    mesh = gmsh(rng, (deep, around), place, lambda cell: "skin" if cell[0] < outer else "liner", edges)
    regions = "".join(f'{name}.material = "{rng.choice(ABLATORS)}"\n' for name in ["skin", "liner"])
    return Body(f'[regions]\n{regions}\n[boundaries.bore]\ntype = "adiabatic"\n', depth, mesh=mesh)


def write_case(seed: int, folder: Path) -> Path:
    rng = random.Random(seed)
    body = rng.choice([slab, nose, nose, nose, held_sample, held_sample, tube])(rng)
    pressure, film = between(rng, 1e3, 2e5), between(rng, 0.02, 1)
    burn = float(f"{min(200, rng.uniform(0.1, 1.1) * body.depth / (RECESSION * film)):.3g}")
    angles = [*range(0, 91, 10), 180]

    def profile(floor: float, power: float) -> str:
        values = [round(floor + (1 - floor) * max(0, math.cos(math.radians(a))) ** power, 4) for a in angles]
        return f"{{ angle = {angles}, values = {values} }}"

    times = [0, burn / 50, burn, burn * 1.02]
    text = f"""{body.lines}
{f'[mesh]{chr(10)}file = "{seed}.msh"' if body.mesh else ""}
{MATERIALS}
[loads]
pressure_factor = {profile(rng.choice([0.05, 0.3, 0.9]), 2)}
film_factor = {profile(rng.choice([0.05, 0.3, 1]), 1.5)}
jet = {{ time = {times}, values = [0.02, 1, 1, 0.02] }}

[boundaries.wall]
type = "ablating"
formulation = "{rng.choice(["film", "extended", "classical"])}"
follow_shape = {"true" if rng.random() < 0.5 and body.has_shape else "false"}
edge_gas = "{rng.choice(["air", "air", "CO2:0.97,N2:0.03"])}"
pressure = "{pressure} * jet * pressure_factor"
film_coefficient = "{film} * jet * film_factor"
edge_enthalpy = {between(rng, 2e6, 3e7)}

[pores]
gas = "{rng.choice(["fixed", "fixed", "fixed", "transported"])}"

[time]
end = {1.2 * burn:.4g}
"""
    if body.mesh:
        (folder / f"{seed}.msh").write_text(body.mesh)
    (folder / f"{seed}.toml").write_text(text)
    return folder / f"{seed}.toml"


def run(arguments: argparse.Namespace, seed: int) -> str:
    """How the case of one seed ends."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(arguments.keep or scratch)
        out = folder / str(seed)
        command = [arguments.binary, write_case(seed, folder), "--out", out, "--threads", "1", "--quiet"]
        command += [word for setting in arguments.set for word in ("--set", setting)]
        limit = partial(resource.setrlimit, resource.RLIMIT_CPU, (arguments.seconds, arguments.seconds))
        result = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit, check=False)
        if result.returncode in ENDINGS:
            summary = json.loads((out / "summary.json").read_text())
            error = max(summary["mass_balance_error"], summary["energy_balance_error"])
            if error <= BALANCE:
                return ENDINGS[result.returncode]
            fault = f"a balance is out by {error:.1e}"
        elif result.returncode < 0:
            fault = f"stopped by signal {-result.returncode}, as after {arguments.seconds} s of CPU time"
        else:
            fault = result.stderr.rpartition("error:")[2].strip()
        print(f"seed {seed}: {fault}", flush=True)
        return "failed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=10, help="how many seeds")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="cases at a time")
    parser.add_argument("--seconds", type=int, default=120, help="the most CPU time for one case")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a change to every case")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a folder for the cases and their runs")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/wedge-sim")
    arguments = parser.parse_args()
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        endings = Counter(pool.map(partial(run, arguments), range(arguments.first, arguments.first + arguments.count)))
    print(", ".join(f"{count} {ending}" for ending, count in endings.most_common()))
    sys.exit(1 if endings["failed"] else 0)


if __name__ == "__main__":
    main()
