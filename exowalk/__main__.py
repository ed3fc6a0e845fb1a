"""`python -m exowalk` is the same as `exowalk`."""

from pathlib import Path
from runpy import run_path

if __name__ == "__main__":
    # By its path, since the current folder may hold another `experiments`.
    run_path(str(Path(__file__).resolve().parents[1] / "experiments/__main__.py"), None, __name__)
