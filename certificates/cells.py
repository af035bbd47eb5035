"""Names as the cells of an assignment's CSV hold them."""

import json
import re

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
# With line separators, marks that reorder text, and halves of a character.
_CONTROLS = re.compile("[\\x00-\\x1f\\x7f-\\x9f\\u2028-\\u202e\\u2066-\\u2069\\ud800-\\udfff]")
# A spreadsheet that splits on semicolons would start a cell with a formula here.
_SEMICOLON = re.compile(r";(?=[ \"']*[" + re.escape("".join(_FORMULA_STARTS)) + "])")


def escape_controls(name: str) -> str:
    return _SEMICOLON.sub(r"\\u003b", _CONTROLS.sub(lambda found: json.dumps(found[0])[1:-1], name))


def as_cell(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    name = escape_controls(name)
    return "'" + name if name.lstrip(" '").startswith(_FORMULA_STARTS) else name
