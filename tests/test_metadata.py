"""The version and the citation agree with the package that is built."""

import re
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest

import secr_widgets as sw
from secr_widgets.course.command import main

ROOT = Path(__file__).parents[1]


def test_the_package_the_installer_and_the_command_give_one_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.strip() == sw.__version__ == version("secr-widgets")


def test_the_citation_credits_the_holder_of_the_licence_and_matches_the_package():
    citation = (ROOT / "CITATION.cff").read_text("utf-8")
    fields = dict(re.findall(r"^([\w-]+):(.*(?:\n .*)*)", citation, re.M))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    (holder,) = re.findall(r"Copyright \(c\) \d+ (.+)", (ROOT / "LICENSE").read_text("utf-8"))
    assert fields["authors"].strip() == f"- name: {holder}"
    assert fields["title"].strip() == project["name"]
    assert fields["abstract"].strip() == project["description"]
    assert fields["license"].strip() == project["license"]
    assert "version" not in fields  # It would be a second place to keep up to date.
