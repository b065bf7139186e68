"""Record the interface of a release, which tests/test_released_interface.py then holds all later code to.

python scripts/record_interface.py COMMIT
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
RECORDS = ROOT / "tests" / "released_interfaces"
# Characters. An entry that fits stays on one line, so that the record can be read and searched.
LINE_LENGTH = 160


def git(*arguments: str) -> str:
    done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"git {arguments[0]} failed: {' '.join(done.stderr.split())} Name a commit or a tag.")
    return done.stdout.strip()


def describe_commit(commit: str) -> dict[str, Any]:
    """Unpack the commit, and describe it in a process where it comes before the installed package."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.zip")
        git("archive", "--prefix=probewave/", f"--output={archive}", commit, "solver", "data", "dashboard")
        with zipfile.ZipFile(archive) as files:
            files.extractall(folder)
        # As a regular package it hides every part of the installed one, which a namespace package would not.
        Path(folder, "probewave", "__init__.py").touch()
        command = [sys.executable, Path(__file__).with_name("public_interface.py")]
        return json.loads(subprocess.check_output(command, env={**os.environ, "PYTHONPATH": folder}))


def as_json(value: Any, indent: str = "") -> str:
    line, inner = json.dumps(value), indent + " "
    if len(line) <= LINE_LENGTH or not isinstance(value, dict | list):
        return line
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + as_json(part, inner) for part in value) + f"\n{indent}]"
    entries = (f"{inner}{json.dumps(key)}: {as_json(part, inner)}" for key, part in value.items())
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Record the interface of a release.")
    parser.add_argument("commit", help="the release's commit or tag")
    commit = git("rev-parse", "--short=7", "--verify", f"{parser.parse_args().commit}^{{commit}}")
    text = as_json(describe_commit(commit)) + "\n"
    RECORDS.mkdir(exist_ok=True)
    path = RECORDS / f"{commit}.json"
    path.write_text(text, encoding="utf-8")
    print(f"Wrote {path.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
