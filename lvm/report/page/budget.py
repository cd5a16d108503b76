"""A budget for each part of a report, so that one costly part does not hold up the rest."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext

from lvm.model.budget import limits
from lvm.model.errors import LimitError, ModelError
from lvm.model.markup import plain_text
from lvm.report.page.blocks import Block, Words
from lvm.report.summary import MEMORY_MB

SECONDS = 5.0


class Budget:
    """`skipped` names the parts that overran. A `patient` budget skips nothing."""

    def __init__(self, patient: bool) -> None:
        self.patient = patient
        self.skipped: list[str] = []

    def allowance(self, weight: float = 1) -> AbstractContextManager[object]:
        if self.patient:
            return nullcontext()
        return limits(seconds=weight * SECONDS, memory_mb=MEMORY_MB)

    def part(
        self, name: str, blocks: Callable[[], Iterator[Block]], weight: float = 1
    ) -> list[Block]:
        """The blocks that were ready in time, and then a note if there were to be more."""
        ready: list[Block] = []
        try:
            with self.allowance(weight):
                ready.extend(blocks())
        except LimitError:
            if self.patient:
                raise
            self.skipped += [name] * (name not in self.skipped)
            ready.append(Words(f"Too costly, so skipped: {name}.", warning=True))
        except ModelError as error:
            ready.append(Words(f"The data do not allow {name}: {plain_text(error)}"))
        return ready
