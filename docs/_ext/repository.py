"""The repository's public address, which is `Repository` under `[project.urls]` in pyproject.toml.

To set it, and give the README its Binder badge, run `python docs/_ext/repository.py ADDRESS`.
"""

import argparse
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
GITHUB = "https://github.com/"


def tidy(text: str) -> str:
    """The address without a final slash or `.git`."""
    text = text.removesuffix("/").removesuffix(".git")
    if not re.fullmatch(re.escape(GITHUB) + r"[\w.-]+/[\w.-]+", text):
        raise ValueError(f"The address must look like {GITHUB}OWNER/REPOSITORY, not {text!r}.")
    return text


def address(root: Path = ROOT) -> str | None:
    """The address, or None if it has not been set."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    text = project.get("urls", {}).get("Repository")
    return tidy(text) if text else None


def binder_url(repository: str, lesson: str = "00_start_here") -> str:
    """The link that opens a lesson on Binder, from the default branch."""
    name = repository.removeprefix(GITHUB)
    return f"https://mybinder.org/v2/gh/{name}/HEAD?urlpath=lab/tree/notebooks/{lesson}.ipynb"


def with_badge(readme: str, repository: str | None) -> str:
    """The README with a badge below its title if there is an address, and with none otherwise."""
    title, _, rest = re.sub(r"(?m)^\[!\[Run on Binder\].*\n\n", "", readme).partition("\n\n")
    if repository is None:
        return f"{title}\n\n{rest}"
    badge = f"[![Run on Binder](https://mybinder.org/badge_logo.svg)]({binder_url(repository)})"
    return f"{title}\n\n{badge}\n\n{rest}"


def set_address(text: str, root: Path = ROOT) -> None:
    """Write the address into pyproject.toml, and the badge into the README."""
    repository = tidy(text)
    project, readme = root / "pyproject.toml", root / "README.md"
    settings = re.sub(r"(?m)^Repository = .*\n", "", project.read_text(encoding="utf-8"))
    heading = "[project.urls]\n"
    settings = settings.replace(heading, f'{heading}Repository = "{repository}"\n')
    project.write_text(settings, encoding="utf-8")
    readme.write_text(with_badge(readme.read_text(encoding="utf-8"), repository), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Set the repository's public address.")
    parser.add_argument("address", help=f"{GITHUB}OWNER/REPOSITORY")
    try:
        set_address(parser.parse_args().address)
    except ValueError as error:
        parser.error(str(error))
