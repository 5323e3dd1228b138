import math
from pathlib import Path

import numpy as np
import pytest
import trimesh

pytestmark = pytest.mark.usefixtures("folder")

BATCH = "batch ball.yaml --table rows.csv --pass depth -o out/{name}.npy"


def radii():
    """Each output's name, with the radius of the ball in it."""
    return {file.stem: round(100 - float(np.load(file).min()), 1) for file in Path("out").iterdir()}


@pytest.mark.parametrize(
    "table",
    [
        "name,r\nsmall,12.5\ngroß,20\n".encode(),
        "name,r\r\nsmall,12.5\r\ngroß,20".encode("utf-8-sig"),
        "name\tr\r\nsmall\t12,5\r\ngroß\t20\r\n".encode("utf-16"),
        "name;r;;\n;;;\nsmall;12,5;;\n\ngroß;20,0;;\n;;;\n".encode(),
        'sep=,\n"name","r"\n"small" ,"12,5"\n"groß","2E+01"\n'.encode(),
        "```csv\nname,r\nsmall,12.5\ngroß,20\n```\n".encode(),
        "Balls, as ordered\n\n,Name , R\r,small , 12.5\r,groß,2 * 10\r".encode(),
    ],
)
def test_tables_as_spreadsheets_save_them(hewn, table):
    Path("rows.csv").write_bytes(table)
    status, out, err = hewn(BATCH, "-q")
    assert (status, err) == (0, "")
    assert out.split() == [str(Path("out/small.npy")), str(Path("out/groß.npy"))]
    assert radii() == {"small": 12.5, "groß": 20}


def test_totals_and_empty_cells_are_pointed_out(hewn):
    Path("rows.csv").write_text("name,r\na,\nb,16\nTotal,16\n")
    status, _, err = hewn(BATCH)
    assert (status, radii()) == (0, {"a": 10, "b": 16})
    assert "rows.csv:2: 'r' is empty in 1 row" in err
    assert "rows.csv:4: this row of totals is left out" in err


def test_a_code_page_must_be_named(hewn):
    Path("rows.csv").write_bytes("name,r\ngroß,20\n".encode("cp1252"))
    status, _, err = hewn(BATCH)
    assert status == 2
    assert "rows.csv:2:4" in err and "--encoding" in err
    assert hewn(BATCH, "--encoding", "cp1252").status == 0
    assert radii() == {"groß": 20}


def test_bad_rows_are_reported_and_the_others_finish(hewn):
    rows = ["a,15", "big,99", "word,wide", "A,6", ",7", "split,1,5", "zero,1/0", "usual,", "z,16"]
    Path("rows.csv").write_text("\n".join(["name,r", *rows]))
    status, _, err = hewn(BATCH, "-q")
    assert status == 2
    assert radii() == {"a": 15, "usual": 10, "z": 16}
    blamed = [line.split(":")[1] for line in err.splitlines() if line.startswith("rows.csv:")]
    assert blamed == ["3", "4", "5", "6", "7", "8"]
    assert "6 of 9 rows failed" in err


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "empty"),
        ("name,r\n", "no rows"),
        ("a,5\nb,6\n", "no header"),
        ("name,r,r\na,5,6\n", "two columns"),
        ("name,lable\na,b\n", "Did you mean 'label'?"),
        ("name,r (cm)\na,1\n", "Did you mean 'r'?"),
        ("title,r\na,5\n", "the output names {name}"),
        ('name,r\n"a,5\nb,6\n', "rows.csv:2: this row is not CSV"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_a_bad_table_is_refused_before_any_work(hewn, table, message):
    Path("rows.csv").write_text(table)
    status, _, err = hewn(BATCH)
    assert status == 2
    assert message in err
    assert not Path("out").exists()


def test_meshes_numbered_by_row_from_standard_input(hewn):
    line = "batch ball.yaml --table - --cell 0.3 -o out/{row}.stl"
    status, _, err = hewn(line, stdin=b"r,price\n4,1\n6,2\n")
    assert status == 0
    assert "column 'price' is no param" in err
    volumes = [trimesh.load(f"out/{row}.stl").volume for row in (1, 2)]
    assert volumes == pytest.approx([4 / 3 * math.pi * r**3 for r in (4, 6)], rel=0.02)
