"""pip installs the package from a git repository, and it works away from the checkout.

To be quick, this builds with no optimisation and for the cpu alone. pip fetches scikit-build-core.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
FILES = ["CMakeLists.txt", "LICENSE", "README.md", "pyproject.toml", ".gitignore"]
FOLDERS = ["cmake", "examples", "host", "include", "kernels", "python"]
QUICK = ["cmake.build-type=None", "cmake.define.EAC_CUDA=OFF", "cmake.define.EAC_OPENCL=OFF"]


def test_pip_installs_the_program_and_the_typed_module(tmp_path):
    def run(*command):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, encoding="utf-8")

    repository = tmp_path / "repository"
    for name in FOLDERS:
        shutil.copytree(PROJECT / name, repository / name)
    for name in FILES:
        shutil.copy(PROJECT / name, repository)
    settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"]
    git = ["git", "-C", repository, *(word for each in settings for word in ("-c", each))]
    run(*git, "init", "--quiet", "--initial-branch=main")
    run(*git, "add", "--all")
    run(*git, "commit", "--quiet", "--message=Sources")

    run(os.environ.get("EAC_PYTHON", sys.executable), "-m", "venv", "environment")
    programs = tmp_path / "environment" / "bin"
    options = [f"--config-settings={each}" for each in QUICK]
    run(programs / "pip", "install", "--no-cache-dir", *options, f"git+{repository.as_uri()}")
    shutil.rmtree(repository)

    assert run(programs / "eac-gpu", "-x", "([x] x [y] y)") == "[a] a\n"
    script = "import eac_gpu as e; print(e.evaluate('([x] x [y] y)'), e.__version__, sep='|')"
    result, version = run(programs / "python", "-c", script).strip().split("|")
    assert result == "[a] a"
    [site] = programs.parent.glob("lib/*/site-packages")
    assert {"py.typed", "_native.pyi"} <= {path.name for path in (site / "eac_gpu").iterdir()}
    assert (site / f"eac_gpu-{version}.dist-info" / "licenses" / "LICENSE").is_file()
