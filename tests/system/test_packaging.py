"""The wheel, built from no more than the image's build context."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PACKAGES = ("exchange", "router", "gateways", "oxsim")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    context = tmp_path_factory.mktemp("context")
    for name in re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, context / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, context)
    (built,) = WheelBuilder(str(context)).build(versions=["standard"])
    with zipfile.ZipFile(built) as wheel:
        yield wheel


def files_in(folder):
    return {path for path in (ROOT / folder).rglob("*") if path.is_file() and "__pycache__" not in path.parts}


def test_the_wheel_holds_the_packages_and_the_bundled_files_and_nothing_else(wheel):
    sources = {path.relative_to(ROOT).as_posix() for package in PACKAGES for path in files_in(package)}
    bundled = {f"oxsim/bundled/{path.relative_to(ROOT / 'config').as_posix()}" for path in files_in("config")}

    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == sources | bundled


def test_the_wheel_declares_its_command_its_pytest_plugin_and_its_licence(wheel):
    information = {name.split(".dist-info/")[1]: name for name in wheel.namelist() if ".dist-info/" in name}
    entry_points = wheel.read(information["entry_points.txt"]).decode()

    assert "oxsim = oxsim.cli:main" in entry_points and "[pytest11]\noxsim = oxsim.testing.plugin" in entry_points
    assert "licenses/LICENSE" in information


def test_the_installed_package_finds_its_demo_from_any_folder(wheel, tmp_path):
    wheel.extractall(tmp_path / "site")
    code = "from oxsim.settings import *; print(bundled('demo.toml'), load(None, {}).classes[0].symbol)"

    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")}, text=True
    )

    assert printed == f"{tmp_path}/site/oxsim/bundled/demo.toml XYZ\n"


def test_every_dependency_is_pinned_by_name_and_version_alone():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)", line) for line in (ROOT / "constraints.txt").read_text().splitlines()]
    assert all(pins)
    versions = {canonicalize_name(pin[1]): pin[2] for pin in pins}

    for requirement in map(Requirement, project["dependencies"] + project["optional-dependencies"]["test"]):
        assert versions[canonicalize_name(requirement.name)] in requirement.specifier
