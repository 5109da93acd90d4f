"""Tables of text: whether one lists edges or is a matrix."""

import re

from pivotality.errors import InvalidInputError, quoted
from pivotality.formats.cells import blocks, text_lines
from pivotality.formats.dialect import DELIMITERS, Dialect
from pivotality.formats.draft import Context, Draft, fault
from pivotality.formats.edge_table import read_edge_table
from pivotality.formats.matrix_shape import matrix_shape
from pivotality.formats.matrix_table import read_matrix_table
from pivotality.formats.options import Delimiter
from pivotality.formats.records import SOURCE, TARGET, Records, draft_of
from pivotality.formats.sample import Table

_WITH_DICTS = re.compile(rb"(?:\s++|#[^\n]*+)*+[^\n{]+?[\s,;|]\{(?:'[^\n]*)?\}[ \t]*(?:\n|\Z)")
_DICT_LINE = re.compile(r"([^{]*?)([\s,;|])\{(.*)\}")
_DICT_ITEM = re.compile(r"'([^']{0,200})': (?:np\.\w+\(([^()]*)\)|'([^']*)'|([^,]*))")


def read_table(text: bytes, context: Context, delimiter: Delimiter | None = None) -> Draft:
    """`delimiter` is for text that was made from a workbook."""
    if delimiter is None and _WITH_DICTS.match(text, 0, 1 << 14):
        return _read_with_dicts(text, context)
    dialect = Dialect(text, context, delimiter)
    context.used["delimiter"] = None if delimiter else dialect.delimiter
    table = Table(blocks(text, DELIMITERS[dialect.delimiter], dialect.comments), dialect)
    if not table.rows:
        raise InvalidInputError("The file has only comments and blank lines.")
    shape = None if context.options.format == "edge-table" else matrix_shape(table, context)
    draft = read_edge_table(table, context) if shape is None else read_matrix_table(table, shape, context)
    dialect.report(context)
    return draft


def _read_with_dicts(text: bytes, context: Context) -> Draft:
    """What networkx's `write_edgelist` writes by default: `a b {'weight': 2}`."""
    edges = Records("edges", context)
    for line, content in text_lines(text):
        match = _DICT_LINE.fullmatch(content)
        if match is None and content[0] == "#":
            continue
        ends = [] if match is None else match[1].split(None if match[2] == " " else match[2])
        if match is None or len(ends) != 2:
            raise fault(line, f"This should be two nodes and their attributes in braces, and is {quoted(content)}.")
        record = {key: "".join(values) for key, *values in _DICT_ITEM.findall(match[3])}
        edges.add({**record, SOURCE: ends[0], TARGET: ends[1]}, line)
    return draft_of("edge-table", Records("nodes", context), edges, context)
