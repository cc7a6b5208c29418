"""The fixed texts of the pages."""

from paleodem.core.language import Message
from paleodem.reading.files.text import MAX_FILE_BYTES, SMALLER

WORDS = {
    "estimate": Message("Estimate ages"),
    "compare": Message("Older methods"),
    "reference": Message("Audit a reference"),
    "registers": Message("Marriage registers"),
    "lesson": Message("Lesson"),
    "guide": Message("Guide"),
    "quit": Message("Quit"),
    "skip": Message("Skip to the content"),
    "title": Message("From skeletons to ages at death"),
    "welcome": Message(
        "Give your inventory as it is. paleodem shows what it read, asks where it is unsure, and "
        "writes a report that you can send to a colleague. Your files stay on this computer."
    ),
    "drop": Message("Drop a spreadsheet, an R program or a saved study here, or choose one"),
    "drop_register": Message("Drop a spreadsheet here, or choose one"),
    "formats": Message(
        "Excel, OpenDocument, CSV or text. With an R program, add the files it reads."
    ),
    "paste": Message("Or paste cells, or type the count of each stage"),
    "continue": Message("Continue"),
    "examples": Message("Or open an example"),
    "published": Message("Published sites"),
    "blank": Message("blank scoring sheets"),
    "data": Message("Your data"),
    "other_data": Message("Use other data"),
    "beside": Message("Add files that the program reads"),
    "demo": Message("This is a simulated register. Give your own below, with one row a person."),
    "question": Message("To settle before going on"),
    "doubts": Message("Was this read as you meant?"),
    "forget": Message("Forget my answers"),
    "suggestion": Message("A suggestion"),
    "what_scored": Message("What did you score?"),
    "go_back": Message("Go back"),
    "line": Message("line"),
    "left_out": Message("Rows left out"),
    "roles": Message("Change how the file is read"),
    "first_rows": Message("The first rows, with the columns in use first"),
    "warnings": Message("Warnings"),
    "reference_and_classes": Message("Reference and classes"),
    "about_reference": Message(
        "The reference is a collection of known ages. It must have been scored on the same bones, "
        "and in the same way, as your site."
    ),
    "own_reference": Message(
        "Or give your own: a table, a paper's summary, individuals of known age, or a saved model"
    ),
    "paste_reference": Message("Or type the table of the method's paper"),
    "about_summaries": Message(
        "Give one row a stage, with its n, mean age and SD, under those headings. Add a column "
        '"sex" if the paper has the sexes apart, and a column "indicator" for several methods. '
        "Ages of transition will do too."
    ),
    "summary_headings": Message("stage; n; mean; SD"),
    "fits": Message("The paper's figures, as they were understood"),
    "further": Message("Add another reference"),
    "further_file": Message("Or add a file of your own"),
    "classes": Message("Classes"),
    "prior": Message("Prior"),
    "about_prior": Message(
        "The prior is what you hold plausible before seeing the bones. The figure shows what it "
        "allows."
    ),
    "more": Message("More settings"),
    "questions": Message("Groups and further questions"),
    "about_questions": Message(
        "All these are optional. Hazard ratios tell whether a lesion, a sex or a period went with "
        "an earlier death."
    ),
    "versus_file": Message("Give a second site's file, to compare the two"),
    "resume": Message("Go back to your study"),
    "save": Message("Save this study"),
    "run": Message("Run"),
    "apply": Message("Apply the changes"),
    "answer_first": Message("Answer what is asked above first."),
    "running": Message("Computing…"),
    "cancel": Message("Cancel"),
    "cancelled": Message("The run was cancelled. Your settings are kept."),
    "stopped": Message("The computation stopped by itself, perhaps for lack of memory."),
    "back": Message("Change a setting"),
    "home": Message("Start page"),
    "download": Message("Download"),
    "page": Message("this page"),
    "figures": Message("figures"),
    "workbook": Message("workbook"),
    "results": Message("résultats"),
    "not_found": Message("There is no such page."),
    "goodbye": Message("paleodem has stopped, and its copies of your files are removed."),
}
# What helps to type a paper's table, by the name of its file.
PAPER_FILES = {
    "summary.csv": Message("a blank form for a summary"),
    "transitions.csv": Message("a blank form for transitions"),
    "Spitalfields-summary.csv": Message("the summary of Spitalfields, as an example"),
}


def too_large(size: int) -> Message:
    """Return the notice that an upload of `size` bytes is over the limit."""
    return Message(
        "What you gave comes to {size:.0f} MB, and the limit is {limit} MB. {advice}",
        size=size / 2**20,
        limit=MAX_FILE_BYTES // 2**20,
        advice=SMALLER,
    )


def about_ranges(column: str) -> Message:
    """Return the suggestion to use a column that seems to hold children's ages."""
    return Message(
        'The column "{name}" seems to hold the ages of children. Choose it below to count them '
        "too.",
        name=column,
    )
