"""Find links that lead nowhere, and anything that a page would load from another site."""

from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.ids = {""}
        self.links: set[tuple[str, str]] = set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in attrs:
            if value and name == "id":
                self.ids.add(value)
            elif value and name in ("href", "src"):
                self.links.add((tag, value))


def html_files(site: Path) -> list[Path]:
    """The pages, without the theme's templates in `_static`."""
    return sorted(path for path in site.rglob("*.html") if site / "_static" not in path.parents)


def broken_links(site: Path) -> list[str]:
    pages = {path: Page(path) for path in html_files(site)}
    problems = []
    for path, page in pages.items():
        for tag, link in sorted(page.links):
            url = urlsplit(link)
            if url.scheme or url.netloc:
                works = url.scheme == "data" or (tag == "a" and url.scheme != "file")
            else:
                target = (path.parent / unquote(url.path)).resolve() if url.path else path
                works = target.is_file() and target.is_relative_to(site)
                works &= target not in pages or unquote(url.fragment) in pages[target].ids
            if not works:
                problems.append(f"{path.relative_to(site)}: <{tag}> cannot use {link}")
    return problems
