import subprocess
import sys

import pytest

pytest.importorskip("gymnasium")


@pytest.mark.parametrize("imports", ["exowalk, gymnasium", "gymnasium, exowalk"])
def test_the_environment_is_registered_in_either_order_of_imports(imports):
    program = f"import {imports}; print(gymnasium.spec('exowalk/Walk-v0').entry_point)"
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"exowalk:WalkEnv"
