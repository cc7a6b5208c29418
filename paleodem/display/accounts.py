"""The account of every file that a run read, in sentences and in JSON."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from paleodem.core.language import Message, joined
from paleodem.data.account import COUNTS, INDIVIDUALS, SUMMARY, TRANSITIONS, VECTORS, Account
from paleodem.data.meanings import ROLES
from paleodem.display import codebooks
from paleodem.inference.problem import Problem

# Pairs of what a file was given as ("site", "reference"...) and the account of its reading.
Accounts: TypeAlias = list[tuple[str, Account]]

_CONTENTS = {
    COUNTS: Message("a table of counts"),
    INDIVIDUALS: Message("a list of individuals"),
    VECTORS: Message("one vector a row"),
    SUMMARY: Message("a paper's summary of ages by stage"),
    TRANSITIONS: Message("a paper's ages of transition"),
    "table": Message("a table, as the R program asks"),
}
CAUSES = {
    "note": Message("notes or repeated headings"),
    "summary": Message("totals or means"),
    "not_selected": Message("not selected"),
    "merged": Message("merged with the row above"),
    "other_side": Message("the other side"),
    "no_score": Message("no score"),
    "no_group": Message("in no group"),
    "no_age": Message("no age"),
    "too_young": Message("younger than the first class"),
    "age_spans_classes": Message("age spans several classes"),
    "vague_age": Message("age too vague"),
    "impossible": Message("impossible dates"),
}
_SUBJECTS = {
    "site": Message("Site"),
    "reference": Message("Reference"),
    "against": Message("Second reference"),
    "candidates": Message("Candidates"),
    "register": Message("Register"),
    "program": Message("R program"),
}


def of_inputs(subject: str, *inputs: object) -> Accounts:
    """Return the reading account of each input that came from a file, paired with `subject`.

    `subject` is what the files were given as, such as "site". Sites from one file share one
    account.
    """
    by_id = {id(account): account for data in inputs if (account := getattr(data, "account", None))}
    return [(subject, account) for account in by_id.values()]


def of_problems(problems: Iterable[Problem]) -> Accounts:
    """Return the reading accounts of the problems' sites, references and candidate prior."""
    first, *_ = problems = list(problems)
    sites = of_inputs("site", *(problem.site for problem in problems))
    return (
        sites
        + of_inputs("reference", *first.evidence.references)
        + of_inputs("candidates", first.prior)
    )


def sentences(accounts: Accounts) -> list[Message]:
    """Return one paragraph a file, which says how it was read and which rows were left out."""
    return [joined(list(_sentences(subject, account)), " ") for subject, account in accounts]


def _sentences(subject: str, account: Account) -> Iterator[Message]:
    source = Message('"{name}"', name=account.file) if account.file else Message("a DataFrame")
    if account.sheet is not None:
        source = Message('{file}, sheet "{name}"', file=source, name=account.sheet)
    yield Message(
        "{subject}: {source} was read as {content}.",
        subject=_SUBJECTS[subject],
        source=source,
        content=_CONTENTS[account.content],
    )
    if account.code_page:
        yield Message("Its accents were read as {name}.", name=account.code_page)
    if account.other_sheets:
        yield Message("Sheets not used: {names}.", names=", ".join(account.other_sheets))
    if roles := [
        Message("{names} ({role})", names=", ".join(account.columns[role]), role=title)
        for role, title in ROLES.items()
        if role in account.columns
    ]:
        yield Message("Columns used: {roles}.", roles=joined(roles, ", "))
    yield from account.choices
    if causes := [
        Message("{cause}: {count}", cause=title, count=account.left_out[cause])
        for cause, title in CAUSES.items()
        if cause in account.left_out
    ]:
        yield Message(
            "Rows: {read} read = {used} used + {left} left out ({causes}).",
            read=account.rows_read,
            used=account.rows_used,
            left=sum(account.left_out.values()),
            causes=joined(causes, ", "),
        )
    else:
        yield Message("Rows: {read} read, all used.", read=account.rows_read)


def content(accounts: Accounts) -> list[dict[str, object]]:
    """Return the JSON's `reading` list, which has one entry for each file that was read."""
    keys = ("file", "sheet", "content", "columns", "rows_read", "rows_used")
    return [
        {
            "input": subject,
            **{key: getattr(account, key) for key in keys},
            "rows_left_out": account.left_out,
            "choices": list(map(str, account.choices)),
            **(codebooks.content(account.codebook) if account.codebook else {}),
        }
        for subject, account in accounts
    ]
