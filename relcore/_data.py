"""Find the data that ships with the package."""

from pathlib import Path
from typing import Any

import pandas as pd


def path(name: str) -> Path:
    """Return the path of a file under ``data/``, in a wheel or in a checkout."""
    package = Path(__file__).parent
    installed = package / "data"
    return (installed if installed.is_dir() else package.parent / "data") / name


def read(name: str, **options: Any) -> pd.DataFrame:
    """Read one of the shipped CSV files."""
    table: pd.DataFrame = pd.read_csv(path(name), encoding="utf-8", **options)
    return table
