"""Filling the templates. Everything put in them is escaped, unless it is MathML of our own making."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from dengue_gsa.language.errors import listed
from dengue_gsa.report.mathml import mathml, name_html, names_html


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("dengue_gsa.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "math": mathml,
        "name": name_html,
        "names": names_html,
        "listed": listed,
        "thousands": "{:,}".format,
    }
    return environment


def render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(context)
