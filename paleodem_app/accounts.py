"""The account of every file that a run read."""

from collections.abc import Iterable
from typing import TypeAlias

from paleodem.account import Account
from paleodem.language import Message
from paleodem.problem import Problem

# Each with what its file was given as.
Accounts: TypeAlias = list[tuple[str, Account]]

_SUBJECTS = {
    "site": Message("Site"),
    "reference": Message("Reference"),
    "against": Message("Second reference"),
    "candidates": Message("Candidates"),
    "register": Message("Register"),
    "program": Message("R program"),
}


def of(subject: str, *inputs: object) -> Accounts:
    """Those of the inputs that came from a file. Sites from one file share its account."""
    found = {id(account): account for one in inputs if (account := getattr(one, "account", None))}
    return [(subject, account) for account in found.values()]


def of_problems(problems: Iterable[Problem]) -> Accounts:
    first, *_ = every = list(problems)
    sites = of("site", *(problem.site for problem in every))
    return sites + of("reference", first.reference) + of("candidates", first.prior)


def sentences(accounts: Accounts) -> list[Message]:
    return [account.sentences(_SUBJECTS[subject]) for subject, account in accounts]


def content(accounts: Accounts) -> list[dict[str, object]]:
    return [{"input": subject, **account.description()} for subject, account in accounts]
