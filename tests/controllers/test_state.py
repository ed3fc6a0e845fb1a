"""Records: their memory follows their declarations, and mypy checks the kernels that use them."""

import ctypes
import subprocess
import sys
from pathlib import Path
from typing import Annotated

from controllers import stabilizer
from replanner.compiler.records import Floats, Int32, Record, Records, blank, memory_of


def test_a_record_is_laid_out_as_the_c_struct_of_its_fields():
    class Inner(Record):
        flag: bool
        point: Annotated[complex, "m"]

    class Outer(Record):
        small: Int32
        count: int
        pair: Annotated[Records[Inner], (2,)]
        table: Annotated[Floats, (2, 3), "N"]

    class CInner(ctypes.Structure):
        _fields_ = (("flag", ctypes.c_bool), ("point", ctypes.c_double * 2))

    class COuter(ctypes.Structure):
        _fields_ = (
            ("small", ctypes.c_int32),
            ("count", ctypes.c_int64),
            ("pair", CInner * 2),
            ("table", ctypes.c_double * 3 * 2),
        )

    record = blank(Outer)
    record.small, record.count, record.pair[1].point, record.table[1, 2] = -1, 2**40, 3 + 4j, 5
    struct = COuter.from_buffer_copy(record.tobytes())
    assert ctypes.sizeof(COuter) == Outer.dtype.itemsize
    assert (struct.small, struct.count, *struct.pair[1].point) == (-1, 2**40, 3, 4)
    assert struct.table[1][2] == memory_of(record, "table").view(float)[-1] == 5


def test_mypy_reports_a_misspelt_gain_inside_a_kernel(tmp_path):
    source = Path(stabilizer.__file__)
    text = source.read_text(encoding="utf-8").replace("gains.dcm_feedback", "gains.dcm_fedback")
    (misspelt := tmp_path / "stabilizer.py").write_text(text, encoding="utf-8")
    top = source.parents[1]
    command = [sys.executable, "-m", "mypy", "--shadow-file", source.relative_to(top), misspelt]
    checked = subprocess.run(
        [*command, "-m", "controllers.stabilizer"], cwd=top, capture_output=True, text=True
    )
    assert '"Gains" has no attribute "dcm_fedback"' in checked.stdout
    assert "Found 1 error" in checked.stdout
