"""Running cases on changed code, in a process that imports an edited copy of the packages."""

import hashlib
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from experiments.config.config import Config
from experiments.gate.runner import Case, run_once
from experiments.gate.suite.changes import Change
from experiments.store.fingerprint import versions
from experiments.store.frames import to_frame
from experiments.store.storage import replacing
from models.errors import ConfigError
from sim import Setup


def run_changed(
    change: Change, setups: Mapping[str, Setup], cases: Sequence[Case], jobs: int | None, kept: Path
) -> pd.DataFrame:
    """The cases' rows with the change's edit made. Its settings are already in the set-ups.

    The rows are saved in the folder `kept`, under a hash of all that decides them.
    """
    task = change.file, change.old, change.new, setups, cases, versions(list(setups.values()))
    path = kept / f"{hashlib.sha256(repr(task).encode()).hexdigest()[:24]}.json"
    if not path.exists():
        arguments = setups, cases, jobs, Config().timeout
        rows = _run_in_copy(change, arguments) if change.file else run_once(*arguments)
        kept.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            json.dump(rows.astype(object).where(rows.notna(), None).to_dict("records"), file)
    return to_frame(json.loads(path.read_text(encoding="utf-8")))


def _run_in_copy(change: Change, arguments: tuple[object, ...]) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        change.copy_packages(Path(folder))
        (exchange := Path(folder, "exchange")).write_bytes(pickle.dumps(arguments))
        paths = os.pathsep.join(filter(None, [folder, os.environ.get("PYTHONPATH")]))
        line = [sys.executable, "-P", "-m", __name__, str(exchange)]
        if subprocess.run(line, env=os.environ | {"PYTHONPATH": paths}).returncode:
            raise ConfigError(f"{change.name}: the changed code does not run")
        return pd.read_pickle(exchange)


if __name__ == "__main__":
    run_once(*pickle.loads(Path(sys.argv[1]).read_bytes())).to_pickle(sys.argv[1])
