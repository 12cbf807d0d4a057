"""The built wheel, run outside the checkout. Only its dependencies are borrowed from here."""

import json
import subprocess
import sys
import sysconfig
import venv

import pytest

from carecenter.demo.signals import fall_log
from tests.support import ROOT
from tests.support.logs import NOON
from tests.support.site import environment, running

pytestmark = pytest.mark.stack


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    # This builds the source archive first and the wheel from that, which checks both.
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", folder, ROOT], check=True
    )
    venv.create(folder / "env")
    pip = [sys.executable, "-m", "pip", "--python", folder / "env/bin/python"]
    subprocess.run([*pip, "install", "--no-deps", "--no-index", *folder.glob("*.whl")], check=True)
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return str(folder / "env/bin/carecenter")


def test_analyze_has_its_model(command, tmp_path):
    (tmp_path / "log.csv").write_bytes(fall_log(NOON, seed=1))
    arguments = [command, "analyze", "--json", "log.csv"]
    output = subprocess.check_output(arguments, cwd=tmp_path, env=environment(tmp_path))
    assert len(json.loads(output)["falls"]) == 1


def test_serve_has_its_pages_and_scripts_and_leads_to_the_first_administrator(command, tmp_path):
    (tmp_path / "alerts.py").write_text("raise SystemExit('a stray file was imported')")
    with running("serve", tmp_path / "home", [command]) as site:
        assert f"{site.url}/set-up/?code=" in site.output
        assert b"first administrator" in site.request("/")[1]
        for name in ("ui/site.css", "plotly.min.js", "django_htmx/htmx-2.min.js"):
            assert site.request(f"/static/{name}")[0] == 200
