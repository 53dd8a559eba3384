"""Open every frame that a run lists with VTK's own reader, and check its values.

The frames are compared with the run's CSV files and its case, which hold the
same numbers by another route.

    python scripts/check_vtk.py out/case4 out/2.2
"""

import csv
import json
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

Array = NDArray[np.float64]
Row = dict[str, str]

# Frames hold 32-bit values.
SINGLE_PRECISION = 2e-7
UNITS = ("", "_K", "_Pa", "_m", "_m_s", "_kg_m2s", "_W_m2")


class Mismatch(Exception):
    """A frame cannot be read, or does not hold what it should."""


def require(condition: bool | np.bool_, message: str) -> None:
    if not condition:
        raise Mismatch(message)


@dataclass
class Frame:
    points: Array
    cells: list[list[int]]
    arrays: dict[str, Array]

    def centres(self) -> Array:
        return np.array([self.points[cell].mean(axis=0) for cell in self.cells])


def read_frame(path: Path) -> Frame:
    messages = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(messages)
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    require(not messages.GetOutput(), f"VTK says: {messages.GetOutput()}")
    grid = reader.GetOutput()
    corners = np.asarray(memoryview(grid.GetCells().GetConnectivityArray()))
    ends = np.asarray(memoryview(grid.GetCells().GetOffsetsArray()))
    data = grid.GetCellData()
    if data.HasArray("region"):
        vectors = data.GetVectors()
        require(vectors and vectors.GetName() == "gas_velocity", "Glyph would find no vectors")
    arrays = {
        data.GetArrayName(n): np.array(memoryview(data.GetArray(n)), dtype=float)
        for n in range(data.GetNumberOfArrays())
    }
    for name, values in arrays.items():
        require(np.isfinite(values).all(), f"{name} is not finite")
    points = np.array(memoryview(grid.GetPoints().GetData()))[:, :2]
    cells = [cell.tolist() for cell in np.split(corners, ends[1:-1])]
    return Frame(points, cells, arrays)


def read_series(path: Path) -> dict[float, Path]:
    entries = [entry.attrib for entry in ElementTree.parse(path).iter("DataSet")]
    return {float(entry["timestep"]): path.parent / entry["file"] for entry in entries}


def read_table(path: Path) -> dict[float, list[Row]]:
    """The rows at each time."""
    rows: dict[float, list[Row]] = {}
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            rows.setdefault(float(row["time_s"]), []).append(row)
    return rows


def check_cells(body: Frame, mirrored: bool) -> None:
    for cell in body.cells:
        x, y = (body.points[cell] - body.points[cell[0]]).T
        require(x @ np.roll(y, -1) > y @ np.roll(x, -1), "a cell is not anticlockwise")
    if mirrored:
        half, image = np.split(body.centres(), 2)
        require(np.abs(half * [1, -1] - image).max() < 1e-12, "the image is misplaced")
        for name, values in body.arrays.items():
            half, image = np.split(values, 2)
            sign = [1, -1, 1] if values.ndim == 2 else [1]
            require(np.array_equal(half * sign, image), f"{name} is not mirrored")


def check_wall(wall: Frame, body: Frame, rows: list[Row], mirrored: bool) -> None:
    def column(header: str) -> Array:
        return np.array([float(row[header]) for row in rows])

    require(len(wall.cells) == len(rows) * (1 + mirrored), "the face count is wrong")
    nodes = set(map(tuple, body.points.round(12)))
    require(nodes.issuperset(map(tuple, wall.points.round(12))), "the wall is adrift")
    middles = np.column_stack([column("x_m"), column("y_m")])
    gaps = np.linalg.norm(wall.centres()[: len(rows)] - middles, axis=1)
    ends = wall.points[np.array(wall.cells[: len(rows)])]
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    require((gaps <= lengths / 4).all(), "a face is not where surface.csv has it")
    for name in wall.arrays.keys() - {"boundary"}:
        header = next(name + unit for unit in UNITS if name + unit in rows[0])
        found = wall.arrays[name][: len(rows)]
        agrees = np.allclose(found, column(header), rtol=SINGLE_PRECISION, atol=1e-37)
        require(agrees, f"{name} differs from surface.csv")


def check_probes(body: Frame, probes: dict[str, Any], row: Row) -> None:
    """A probe in a slab lies on the line between the cell centres around it."""
    order = np.argsort(body.centres()[:, 0])
    depths = body.centres()[order, 0]
    temperatures = body.arrays["temperature"][order]
    for name, depth in probes.items():
        reading = row.get(f"{name}_K")
        if reading and isinstance(depth, float) and depths[0] < depth < depths[-1]:
            after = int(np.searchsorted(depths, depth))
            step = abs(temperatures[after] - temperatures[after - 1])
            error = abs(float(reading) - np.interp(depth, depths, temperatures))
            require(error < step / 2 + 0.5, f"temperature differs from probe {name}")


def check_start(body: Frame, initial: dict[str, Any]) -> None:
    require(not body.arrays["pyrolysis_progress"].any(), "the start is not virgin")
    if not isinstance(initial["temperature"], str):
        is_uniform = np.allclose(body.arrays["temperature"], initial["temperature"])
        require(is_uniform, "the start is not at the case's temperature")


def check_run(folder: Path) -> int:
    """Check one run's folder, and count the files that were opened."""
    case = tomllib.loads((folder / "case.toml").read_text(encoding="utf-8"))
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    bodies = read_series(folder / "fields.pvd")
    walls = read_series(folder / "surface.pvd")
    surface = read_table(folder / "surface.csv")
    probes = read_table(folder / "probes.csv")
    mirrored = case["output"]["mirror"]
    require(max(bodies) == summary["time_s"], "the last frame is not at the end")
    require(list(walls) == list(surface), "surface.pvd and surface.csv differ in times")
    counts = []
    for time, path in bodies.items():
        try:
            body = read_frame(path)
            check_cells(body, mirrored)
            counts.append(len(body.cells) / (1 + mirrored))
            if time == 0:
                check_start(body, case["initial"])
            if walls:
                check_wall(read_frame(walls[time]), body, surface[time], mirrored)
            if case["body"].get("shape") == "slab":
                check_probes(body, case.get("probes", {}), probes[time][0])
        except Mismatch as mismatch:
            raise Mismatch(f"at t = {time} s, {mismatch}") from None
    # A body that is meshed anew has other counts at other times.
    require(summary["cells"] in (counts[0], counts[-1]), "the cell count is wrong")
    return len(bodies) + len(walls)


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for folder in sys.argv[1:]:
        try:
            print(f"{folder}: VTK read {check_run(Path(folder))} files, and they agree")
        except Mismatch as mismatch:
            sys.exit(f"{folder}: {mismatch}")


if __name__ == "__main__":
    main()
