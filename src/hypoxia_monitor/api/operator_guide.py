"""The operator's guide, which the dashboard opens without the internet."""

from pathlib import Path

from markdown_it import MarkdownIt

from hypoxia_monitor.translation.languages import Language

# An installed package carries the guides here. A clone has them only in docs/.
PACKED = Path("api", "guides")

_NAMES = {Language.EN: "operator.md", Language.RU: "operator.ru.md"}
_PAGE = """<!doctype html>
<html lang="{language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="/dashboard/icon.svg">
<link rel="stylesheet" href="/dashboard/styles/guide.css">
{body}"""


def guide_file(language: Language) -> Path:
    package = Path(__file__).parents[1]
    packed = package / PACKED / _NAMES[language]
    return packed if packed.exists() else package.parents[1] / "docs" / "lab" / packed.name


def guide_page(language: Language) -> str:
    text = guide_file(language).read_text(encoding="utf-8")
    title, body = text.splitlines()[0].lstrip("# "), MarkdownIt("js-default").render(text)
    return _PAGE.format(language=language, title=title, body=body)
