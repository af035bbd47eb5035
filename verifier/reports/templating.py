"""The templates of every page and plot. Each value is escaped."""

import jinja2

from certificates.errors import printable


def environment(package: str = "verifier.reports") -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
