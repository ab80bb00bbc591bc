"""One attempt to read an upload, as its preview needs it."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.studies.study import Inputs, Study
from core.uploads.reading_options import Account, Options, Question

FOR_A_WHOLE_STUDY = {"decimal", "encoding", "skip"}
"""The only options that reach the tables of a study that has several."""


@dataclass(frozen=True)
class Reading:
    """One attempt to read an upload: the options used, what was found, and any refusal."""

    kind: str
    names: Sequence[str]
    options: Options
    account: Account
    study: Study | None
    """The study that is uploaded or added to; None if a whole study is refused."""
    refusal: str = ""
    corrected: bool = False
    has_problem_rows: bool = False
    """The refusal is about the rows in `account.problems`."""
    mapping_file: str = ""
    """The name of the saved mapping that came with the files."""

    @property
    def is_one_table(self) -> bool:
        """Whether one table is read, so that its sheet, header, columns and rows can be chosen."""
        return self.kind != "study" or bool(self.account.grid)

    @property
    def inputs(self) -> Inputs | None:
        """The inputs of the study that the file is added to; None for a study of its own."""
        return self.study.inputs if self.study and self.kind != "study" else None

    @property
    def question(self) -> Question | None:
        """The question that stopped the reading, if the preview can answer it."""
        question = self.account.question if self.refusal else None
        if question is None or self.is_one_table:
            return question
        answerable = all(choice.options.keys() <= FOR_A_WHOLE_STUDY for choice in question.choices)
        return question if answerable else None
