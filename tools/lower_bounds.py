"""Print the oldest version of each dependency that ``pyproject.toml`` allows."""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    print(*(line.replace(">=", "==") for line in project["dependencies"]), sep="\n")
