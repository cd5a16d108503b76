"""Run the notebooks named, or all of them, and store their outputs in place."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from traitlets.config import Config

FOLDER = Path(__file__).resolve().parent
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))


def executed(path: Path) -> nbformat.NotebookNode:
    """The notebook with fresh outputs, and no record of when or where it ran."""
    notebook = nbformat.read(path, as_version=4)
    with TemporaryDirectory() as scratch:
        # The kernel's TCP traffic is not encrypted, so use a private socket where there are any.
        socket = {"transport": "ipc", "ip": f"{scratch}/kernel"} if os.name == "posix" else {}
        client = NotebookClient(
            notebook,
            config=Config({"KernelManager": socket}),
            timeout=300,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": FOLDER.parent}},
        )
        # A personal IPython profile or Matplotlib backend would change the outputs.
        own = {"IPYTHONDIR": scratch, "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        client.execute(env=os.environ | own)
    notebook.metadata.language_info = {"name": "python"}
    return notebook


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or NOTEBOOKS):
        print(path.name, flush=True)
        draft = path.with_suffix(".tmp")
        nbformat.write(executed(path), draft)
        draft.replace(path)
