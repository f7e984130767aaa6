"""Run a command in this clone's own environment, setting that up first if need be. Needs only Python and pip.

python run.py fishstock assess examples/spanish-mackerel/stock.toml
python run.py pytest

The environment is the folder .venv. The development tools are installed for any command but `fishstock`.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")


def pip_install(*arguments: str) -> None:
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments]
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("pip could not install what is needed: see its message above. Delete .venv to start afresh.")


def set_up(name: str, definitions: "list[Path]", *steps: "list[str]") -> None:
    """Run pip for each step, unless that was done already for these versions of the defining files."""
    stamp = ENVIRONMENT / f"{name}.installed"
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in definitions)).hexdigest()
    if stamp.exists() and stamp.read_text(encoding="ascii") == digest:
        return
    print(f"Installing {name} in .venv. This takes a minute or two, once.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    for arguments in steps:
        pip_install(*arguments)
    stamp.write_text(digest, encoding="ascii")


def main(command: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script may be started by any Python.
        sys.exit("fishstock needs Python 3.11 or later.")
    if not command:
        sys.exit(__doc__)
    projects = [ROOT / "framework" / "pyproject.toml", *sorted(ROOT.glob("plugins/*/pyproject.toml"))]
    editable = [word for project in projects for word in ("-e", str(project.parent))]
    examples = [ROOT / "pyproject.toml", *sorted(ROOT.glob("examples/*/stock.toml"))]
    set_up("fishstock", projects + examples, editable, ["--no-deps", "--force-reinstall", str(ROOT)])
    if command[0] != "fishstock":
        tools = ROOT / "requirements-dev.txt"
        set_up("the development tools", [tools], ["-r", str(tools)])
    path = os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", "")])
    program = shutil.which(command[0], path=path)
    if program is None:
        sys.exit(f"There is no command called {command[0]!r}. Try: python run.py fishstock --help")
    return subprocess.run([program, *command[1:]], env={**os.environ, "PATH": path}).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
