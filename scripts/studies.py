"""Runs the commands in the console blocks of docs/studies.md, and renews their output and the map.

cargo build --release && python3 scripts/studies.py
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/studies.md"
MAP = "recession-ratio.svg"
# A command, which may go on after a backslash, and what it printed.
BLOCK = re.compile(r"```console\n\$ ((?:.*\\\n)*.*)\n(?s:.*?)```")


def renew(command: str, folder: Path) -> str:
    """The block for `command`, run in `folder`."""
    path = f"{ROOT / 'target/release'}{os.pathsep}{os.environ['PATH']}"
    printed = subprocess.run(
        ["sh", "-c", command],
        cwd=folder,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    ).stdout
    return f"```console\n$ {command}\n{printed}```"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "cases", folder / "cases")
        text = BLOCK.sub(lambda block: renew(block[1], folder), PAGE.read_text("utf-8"))
        shutil.copyfile(folder / "out/map/figures" / MAP, ROOT / "docs/figures" / MAP)
    PAGE.write_text(text, "utf-8")


if __name__ == "__main__":
    main()
