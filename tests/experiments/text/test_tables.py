import numpy as np
import pandas as pd
import pytest

from experiments.text.decoding import decode_text
from experiments.text.tables import read_table

CLEAN = "name,x,y\nJosé,0.5,1\nb,-1.25,2e-05\n"


def read(tmp_path, content, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, ["name", "x", "y"], ["x", "y"], **options)


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "file"
    path.write_bytes(CLEAN.replace("\n", line_end).encode(encoding))
    assert decode_text(path) == CLEAN


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "name;x;y\nJosé;0,5;1\nb;-1,25;2E-05",
        "sep=;\nname;x;y;;\nJosé;0,50;1,00;;\n;;;;\nb;−1,25;0,00002;;\n",
        'name,x,y\n"José","0,5","1"\n"b","-1,25","2e-05"\n',
        "name\tx\ty\nJosé\t0.5\t1\nb\t-1.25\t2e-05\n",
        "The name x y of it\n\n Name , X (m), Y\n\nJosé , 50%, 1\n# note\nb,\u00a0-1.25,2e-05\n\n",
        "name    x  y\nJosé  0.5  1\nb   -1.25  2e-05 \n",
        ",y,x,name,note\n0,1,0.5,José\n1,2e-05,-1.25,b,fine\n",
    ],
)
def test_a_table_is_the_same_however_it_was_saved(tmp_path, content):
    table = read(tmp_path, content)[["name", "x", "y"]]
    assert table.to_numpy().tolist() == [["José", 0.5, 1.0], ["b", -1.25, 2e-05]]


def test_floats_come_back_bit_for_bit_across_chunks(tmp_path):
    x = np.random.default_rng(0).normal(size=25_000)
    table = read(tmp_path, pd.DataFrame({"name": "a", "x": x, "y": x**9}).to_csv(index=False))
    assert np.array_equal(table["x"], x) and np.array_equal(table["y"], x**9)
    assert table.index[-1] == 25_001


def test_rows_are_indexed_by_the_line_they_start_on(tmp_path):
    table = read(tmp_path, 'title\nname,x,y\n\n"two\nlines",1,2\nb,3,\n', may_be_empty=["y"])
    assert list(table.index) == [4, 6]
    assert np.isnan(table["y"][6])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("a,1,2", "names name, x, y"),
        ("name,x,z\na,1,2\n", "names y$"),
        ("name,x,y\n", "no rows"),
        ("name,x,y,X\na,1,2,3\n", "two columns are named x"),
        ("name,x,y\na,1,2\nb,,2\n", "line 3: x has no value"),
        ("name,x,y\na,1,2\nb,1\n", "line 3: 2 cells"),
        ("name,x,y\na,0,5,2\n", "line 2: 4 cells.*decimal commas"),
        ("name;x;y\na;01. Feb;2\n", "line 2: x is '01. Feb'"),
        ("name;x;y\na;0,5;2\nb;1.234;2\n", "line 3: '1.234' has another decimal mark"),
        ("name;x;y\na;1.234.567;2\n", "line 2: x is '1.234.567'"),
        ('name,x,y\na,"1,234",2\n', "line 2: the comma in '1,234'"),
        pytest.param('name,x,y\n"a' + ",1,2\n" * 50_000, "quote left open", id="quote"),
        (b"PK\x03\x04rest", "workbook"),
        (b"\x89PNG\r\n\x1a\n\0 and much more", "not text"),
    ],
)
def test_a_bad_table_gets_its_cause_and_line(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with pytest.raises(ValueError, match="larger than the limit"):
        read(tmp_path, CLEAN, max_bytes=10)
