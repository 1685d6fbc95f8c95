"""The examples, the docs' programs, and the package as pip installs it."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import venv

import pytest

from support import CLI, ROOT


@pytest.mark.parametrize("name", ["text_classifier", "conjugate_gradients", "shared_ridge"])
def test_the_example_matches_the_plain_computation(name, capsys):
    runpy.run_path(str(ROOT / f"python/examples/{name}.py"))
    assert "All match" in capsys.readouterr().out


def programs_of(page):
    return re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_page_prints_what_its_comments_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    source = "\n".join(programs_of(page))
    (tmp_path / "page.py").write_text(source)
    runpy.run_path("page.py")
    shown = re.findall(r"print\(.*\)  # (.*)", source)
    assert shown
    assert capsys.readouterr().out.splitlines() == shown


def test_pip_installs_it_with_numpy_alone_and_it_finds_the_command(tmp_path):
    shutil.copytree(ROOT / "python", tmp_path / "python")
    venv.create(tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    env = {
        name: it for name, it in os.environ.items() if name not in ("PYTHONPATH", "HE_SPMV_COMMAND")
    }
    install = ["--python", python, "install", "--quiet", "--no-compile", "./python"]
    subprocess.run([sys.executable, "-m", "pip", *install], cwd=tmp_path, env=env, check=True)
    shutil.rmtree(tmp_path / "python")
    # As npm link does.
    (tmp_path / "he-spmv").symlink_to(CLI[1])
    env["PATH"] = f"{tmp_path}{os.pathsep}{env['PATH']}"
    source = """if True:
        import he_spmv, importlib.metadata as installed, importlib.resources as resources
        print(he_spmv.multiply([[1, 2], [3, 4]], [5, 6]))
        print(sorted(it.name for it in installed.distributions()))
        print((resources.files(he_spmv) / "py.typed").is_file())
    """
    printed = subprocess.check_output([python, "-c", source], cwd="/", env=env, text=True)
    assert printed == "[17 39]\n['he-spmv', 'numpy']\nTrue\n"
