"""MkDocs hooks that add what lies outside `docs/`: the README, linked files and the API pages.

The pages link to each other and to `results/` and `examples/` as GitHub needs them to. The site
takes each linked file from its place in the clone, so that git holds no second copy.
"""

import inspect
import re
from importlib import import_module
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

TOP = Path(__file__).resolve().parents[2]
LINK = re.compile(r"(?<=\]\()(?!https?:|#)[^)#\s]+")
API_PAGE = re.compile(r"api/([\w.]+)\.md")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the README as the front page, each file that a page links to, and the API pages."""
    pages = {"index.md": TOP / "README.md"}
    pages |= {page.src_uri: TOP / "docs" / page.src_uri for page in files.documentation_pages()}
    for name, source in pages.items():
        _add_page(name, source, files, config)
    for package in API_PAGE.findall(str(config.nav)):
        files.append(File.generated(config, f"api/{package}.md", content=_api_page(package)))
    return files


def _add_page(name: str, source: Path, files: Files, config: MkDocsConfig) -> None:
    def in_site(link: re.Match[str]) -> str:
        target = (source.parent / link[0]).resolve()
        if target == TOP / "README.md":
            return "index.md"
        if target.is_relative_to(TOP / "docs"):
            return target.relative_to(TOP / "docs").as_posix()
        path = target.relative_to(TOP).as_posix()
        if target.is_file() and path not in files.src_uris:  # MkDocs reports a missing one
            files.append(File.generated(config, path, abs_src_path=str(target)))
        return path

    text = LINK.sub(in_site, source.read_text(encoding="utf-8"))
    if stored := files.get_file_from_path(name):
        stored.content_string = text
    else:
        files.append(File.generated(config, name, content=text))


def public_objects(package: str) -> list[Any]:
    """The functions and classes in a package's `__all__`, and its classes that they return."""
    module = import_module(package)
    named = [each for name in module.__all__ if callable(each := getattr(module, name))]
    returned = (inspect.get_annotations(each).get("return") for each in named)
    own = (each for each in returned if getattr(each, "__module__", "").startswith(f"{package}."))
    return list(dict.fromkeys([*named, *own]))


def _api_page(package: str) -> str:
    entries = (f"::: {each.__module__}.{each.__qualname__}" for each in public_objects(package))
    return "\n\n".join([f"# {package}", import_module(package).__doc__ or "", *entries])
