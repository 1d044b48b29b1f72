"""A text whose cells are split by single spaces, which may stand within its names and headers too."""

from solver.formatting import quoted
from solver.reading.faults import Answer
from solver.reading.propose.draft import Draft
from solver.reading.table import is_value


def doubt_spaces(draft: Draft) -> None:
    """Asks if the columns are right. A name of two words and a header of two would shift all the cells between them.

    The header's stray word would then be a column without a role, or a second column of words.
    """
    columns = [each for each in draft.columns if each.field.table.is_split_at_words and each.field.title]
    roles = {role: each for role in draft.mapping.columns if (each := draft.column(role)) and each in columns}
    worded = [each for each in columns if not all(map(is_value, each.sample))]
    may_be_shifted = worded[1:] or (worded and set(columns) - set(roles.values()))
    has_lone_word = any(" " not in each.field.title for each in columns)
    if may_be_shifted and has_lone_word and not draft.doubts and not all(map(draft.given.says, roles)):
        row = ", ".join(f"{each} is {quoted(each.field.cells[0])}" for each in columns)
        text = f"Only spaces split the cells, so in the first row {row}. If that is wrong, save it with tabs or commas."
        named = ",".join(f"{role}={each.name}" for role, each in roles.items())
        draft.ask("spaces", text, Answer("That is right", "columns", named))
