"""Build the release wheels, which name each other by version and not by a path in this checkout.

Install them with: pip install --find-links dist fishstock==VERSION
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PART = re.compile(r'"(?P<name>[\w-]+) @ \{root:uri\}/(?P<folder>[^"]+)"')


def pinned(part: re.Match[str]) -> str:
    project = tomllib.loads((ROOT / part["folder"] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return f'"{part["name"]}=={project["version"]}"'


def build(out: Path) -> None:
    workspace = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        bundle = Path(scratch)
        (bundle / "pyproject.toml").write_text(PART.sub(pinned, workspace), encoding="utf-8")
        for name in ("README.md", "LICENSE"):
            shutil.copy(ROOT / name, bundle)
        shutil.copytree(ROOT / "examples", bundle / "examples")
        folders = [bundle, *(ROOT / part["folder"] for part in PART.finditer(workspace))]
        command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", str(out)]
        subprocess.run([*command, *map(str, folders)], check=True)
    print(f"Built {len(folders)} wheels in {out}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for the wheels (default: dist)")
    build(parser.parse_args().out)
