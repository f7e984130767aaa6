"""`fishstock new-plugin`. The tutorial's test installs what it writes, and verifies it."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import fishstock


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "name",
    [
        "",
        "Mine",
        "2fast",
        "my method",
        "../up",
        "a/b",
        "a.b",
        "mine_",
        "mí",
        "mine\n",
        "x" * 33,
        "class",
        "fishstock-x",
    ],
)
def test_a_bad_name_is_refused_and_nothing_is_written(cli, name, tmp_path):
    done = cli("new-plugin", name)
    assert done.exit_code == 2
    assert "name" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["bsm", "core"])
def test_a_name_in_use_is_refused(cli, name, tmp_path):
    assert "installed" in cli("new-plugin", name).stderr
    assert not list(tmp_path.iterdir())


def test_a_folder_that_exists_is_left_alone(cli, tmp_path):
    (tmp_path / "fishstock-mine").mkdir()
    done = cli("new-plugin", "mine")
    assert (done.exit_code, "already exists" in done.stderr) == (2, True)
    assert list(tmp_path.rglob("*")) == [tmp_path / "fishstock-mine"]


def test_a_failed_write_leaves_nothing(cli, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "rename", full)
    assert "No space left" in cli("new-plugin", "mine").stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["mine", "a-long-name_of-thirty-two-places"])
def test_the_package_is_tidy(cli, name, tmp_path):
    assert cli("new-plugin", name).exit_code == 0
    assert [path.name for path in tmp_path.iterdir()] == [f"fishstock-{name}"]
    for command in (["check", "--extend-select", "I"], ["format", "--check"]):
        subprocess.run([sys.executable, "-m", "ruff", *command, "--no-cache"], cwd=f"fishstock-{name}", check=True)


def test_its_method_runs_on_catch_and_priors_alone(cli, tmp_path, monkeypatch, root):
    cli("new-plugin", "fresh-start")
    monkeypatch.syspath_prepend(tmp_path / "fishstock-fresh-start" / "src")
    [method] = importlib.import_module("fishstock_fresh_start").fishstock_methods()
    catch = fishstock.load(root / "examples" / "spanish-mackerel" / "stock.toml").catch
    stock = fishstock.Stock(name="Mackerel", catch=catch, priors=fishstock.Priors(r=(0.6, 1.5)))
    assessment = fishstock.assess(stock, [method])
    assert 0.7 < assessment.result("fresh-start").reference_points.msy.value / catch.values.max() < 1.5
    assert assessment.verdict.p_overfished is not None
