"""Files of formula text."""

from lvm.formats.text import TextFile
from lvm.model.formula import parse
from lvm.model.system import System


def read_formula(file: TextFile) -> System:
    with file.named_in_errors():
        return parse(file.text)
