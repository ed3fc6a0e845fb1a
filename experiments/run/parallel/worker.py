"""The worker process: a job and then tasks in, as pickles; a line of JSON out for each."""

import ctypes
import faulthandler
import json
import os
import pickle
import sys
import warnings
from typing import Any, BinaryIO

from numba.core import event

from controllers.plugins.addresses import mujoco_function
from experiments.run.parallel.job import Job, UserCode
from experiments.store.fingerprint import code_versions, mismatches
from experiments.store.plugin_files import SENT_CODE_HASH
from experiments.text.messages import one_line
from models.errors import InputError, InputWarning, PluginError


def serve() -> None:
    """Answer until the pool closes the pipe, or dies."""
    requests, replies = _take_pipes()
    warnings.simplefilter("ignore", InputWarning)  # the main process has shown them
    try:
        job, group = pickle.load(requests)
        try:
            simulators = _load(job, group)
        except (ValueError, OSError) as error:
            _reply(replies, {"refusal": one_line(error)})
            return
        silence_timers()
        _reply(replies, {})
        watchdog = _Watchdog(job.timeout, replies)
        event.register("numba:compiler_lock", watchdog)
        while True:
            task = pickle.load(requests)
            if task.trial and task.trial != simulators[task.setup].setup:
                simulators[task.setup] = job.simulator(task.trial)
            watchdog.timeout = job.timeout * task.runs
            watchdog.start()
            result = simulators[task.setup].run(task.scenario)
            watchdog.stop()
            _reply(replies, vars(result))
    except (EOFError, BrokenPipeError):
        return


def silence_timers() -> None:
    """Stop MuJoCo timing its own stages, which takes a tenth of a step, in this whole process."""
    # `mujoco.set_mjcb_time(None)` would only put the bindings' own clock back.
    ctypes.c_void_p.from_address(mujoco_function("mjcb_time")).value = None


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Keep the pipes for ourselves, so that a plug-in's `print` cannot garble them."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, replies


def _load(job: Job, group: tuple[int, ...]) -> dict[int, Any]:
    """A simulator for each set-up of the group. Nothing of another group's code is imported."""
    ours = {key: value for key, value in job.versions.items() if key not in ("plugins", "options")}
    expected, classes = job.user_code.get(group[0], UserCode(ours, []))
    sys.path += job.import_paths
    for pickled, code_hash in classes:
        try:
            cls = pickle.loads(pickled)
        except Exception as error:
            raise PluginError(f"a worker cannot load the script's class: {error!r}") from None
        setattr(cls, SENT_CODE_HASH, code_hash)
        setattr(sys.modules["__main__"], cls.__name__, cls)
    simulators = {index: job.simulator(job.setups[index]) for index in group}
    # Checked after loading, so that an edit made at any time before is seen.
    if different := mismatches(code_versions([job.setups[group[0]]]), expected):
        raise InputError(f"a worker has other {' and '.join(different)} than the sweep began with")
    return simulators


def _reply(pipe: BinaryIO, message: dict[str, Any]) -> None:
    pipe.write(json.dumps(message, default=lambda number: number.item()).encode() + b"\n")


class _Watchdog(event.Listener):
    """Ends this process if a run takes too long, but waits while numba compiles.

    faulthandler's timer needs neither the interpreter's lock nor a living pool, so it also fires
    inside compiled code and in an orphan. The pool reads its "Timeout" line in place of a reply.
    """

    def __init__(self, timeout: float, pipe: BinaryIO) -> None:
        self.timeout = timeout
        self._pipe = pipe
        self._compiling = 0  # depth

    def start(self) -> None:
        faulthandler.dump_traceback_later(self.timeout, exit=True, file=self._pipe)

    def stop(self) -> None:
        faulthandler.cancel_dump_traceback_later()

    def on_start(self, event: Any) -> None:
        self._compiling += 1
        self.stop()

    def on_end(self, event: Any) -> None:
        self._compiling -= 1
        if not self._compiling:
            self.start()
