"""Two copies of Hewn count as the same only if their code is."""

from app.jobs.identity import code_digest


def digest_of(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(text)
    return code_digest(root)


def test_only_a_change_of_code_changes_the_digest(tmp_path):
    code = {"csg/a.py": b"x = 1\n", "sdf/kernels/b.py": b"y = 2\n"}
    ours = digest_of(tmp_path / "ours", code)
    on_windows = {name: text.replace(b"\n", b"\r\n") for name, text in code.items()}
    litter = {"csg/__pycache__/a.pyc": b"1", "csg/._a.py": b"2", "numpy/c.py": b"3"}
    assert digest_of(tmp_path / "windows", on_windows | litter) == ours
    assert digest_of(tmp_path / "edited", code | {"sdf/kernels/b.py": b"y = 3\n"}) != ours
    assert digest_of(tmp_path / "grown", code | {"app/c.py": b""}) != ours
