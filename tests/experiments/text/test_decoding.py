import contextlib

import pytest

from experiments import load_config
from models import InputWarning


@pytest.mark.parametrize(
    ("name", "encoding"), [("шаг", "cp1251"), ("步态", "gbk"), ("歩行", "cp932")]
)
def test_a_name_in_a_code_page_is_warned_of_and_in_unicode_is_read(tmp_path, name, encoding):
    path, text = tmp_path / "study.toml", f'[gait]\nname = "{name}"\nstep_length = 0.1\n'
    path.write_text(text, encoding=encoding)
    with (
        pytest.warns(InputWarning, match="save the file as UTF-8"),
        contextlib.suppress(ValueError),
    ):
        load_config(path)
    path.write_text(text, encoding="utf-16")
    assert load_config(path).gait.name == name
