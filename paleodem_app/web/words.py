"""The fixed texts of the pages."""

from paleodem.core.language import Message
from paleodem.reading.files.text import MAX_FILE_BYTES

WORDS = {
    "estimate": Message("Estimate ages"),
    "compare": Message("Older methods"),
    "reference": Message("Audit a reference"),
    "registers": Message("Marriage registers"),
    "lesson": Message("Lesson"),
    "own_lesson": Message("Lesson on your site"),
    "for_students": Message("Students' version"),
    "with_answers": Message("Version with the answers"),
    "guide": Message("Guide"),
    "quit": Message("Quit"),
    "skip": Message("Skip to the content"),
    "title": Message("From skeletons to ages at death"),
    "welcome": Message(
        "Give your inventory as it is. paleodem shows what it read, asks where it is unsure, and "
        "writes a report that you can send to a colleague. Your files stay on this computer."
    ),
    "drop": Message("Drop a spreadsheet, an R program or a saved study here, or choose one"),
    "formats": Message(
        "Excel, OpenDocument, CSV or text. With an R program, add the files it reads."
    ),
    "files": Message("Files"),
    "no_file": Message("This study has no file yet."),
    "add_files": Message("Add files"),
    "about_files": Message("Drop them anywhere. A file of the same name is a corrected version."),
    "role_of": Message("Role"),
    "replace": Message("Replace"),
    "remove": Message("Remove"),
    "idle": Message("This page does not use it."),
    "use_this": Message("Use this one"),
    "afresh": Message("Start afresh"),
    "added_to_study": Message("What you give below is added to this study."),
    "open_studies": Message("Go back to your study"),
    "skip_to_run": Message("Skip to the button Run"),
    "paste": Message("Or paste cells, or type the count of each stage"),
    "continue": Message("Continue"),
    "examples": Message("Or open an example"),
    "published": Message("Published sites"),
    "blank": Message("blank scoring sheets"),
    "give_site": Message("Give your site"),
    "with_options": Message("Other methods, or the same with options"),
    "add_site": Message("Compare with another site"),
    "site_file": Message("Give its file"),
    "site_name": Message("Name of the site (optional)"),
    "beside": Message("Add files that the program reads"),
    "program_settings": Message(
        "The program's own settings are used, unless you give others here."
    ),
    "give_register": Message("Give your register"),
    "demo": Message("This is a simulated register, which you can run as it is."),
    "about_registers": Message(
        'Give a spreadsheet with one row a person. It needs a column "marriage". Add the dates of '
        '"birth" and "death" that you know, or their earliest and latest bounds. A date may be '
        "written as 1712, 07/1712 or 01/07/1712. Leave an unknown date empty, and keep the people "
        "whose burial you did not find."
    ),
    "sample_register": Message("a sample register (invented)"),
    "open_sample": Message("Open the sample"),
    "blank_register": Message("a blank sheet"),
    "codebook": Message("Codebook"),
    "about_codebook": Message(
        "Each card is a column. Check its role and the meaning of its values, and change any that "
        "is wrong."
    ),
    "not_drafted": Message("The meanings of its values will be shown once the file can be read."),
    "sheet": Message("Sheet"),
    "automatic": Message("automatic"),
    "choose": Message("choose…"),
    "value": Message("value"),
    "rows": Message("rows"),
    "meaning": Message("meaning"),
    "values": Message("Values"),
    "unlisted": Message("Further values, all read as they are written"),
    "other_answer": Message("Or choose"),
    "from": Message("from"),
    "to_under": Message("to under"),
    "years": Message("years of age"),
    "ok": Message("OK"),
    "folded": Message("Columns of scores"),
    "about_folded": Message('To leave a trait out, give its column the role "not used".'),
    "all_columns": Message("Columns"),
    "unused": Message("Columns not used"),
    "about_unused": Message(
        'Give a column the role "age" to count the children, "group" to compare its groups, '
        '"covariate" for a hazard ratio, or "selection" to keep only some rows.'
    ),
    "rows_aside": Message("Rows that are no individual's"),
    "typed": Message("Mend what you typed"),
    "typed_text": Message("Table"),
    "typed_name": Message("Name"),
    "counted": Message("What was counted"),
    "shorthands": Message("These choices hold for every file, and prevail over the cards."),
    "question": Message("To settle before going on"),
    "doubts": Message("Was this read as you meant?"),
    "forget": Message("Take back all my choices for this file"),
    "suggestion": Message("A suggestion"),
    "what_scored": Message("What did you score?"),
    "go_back": Message("Go back"),
    "line": Message("line"),
    "left_out": Message("Rows left out"),
    "first_rows": Message("The first rows"),
    "warnings": Message("Warnings"),
    "reference_and_classes": Message("Reference and classes"),
    "about_reference": Message(
        "The reference is a collection of known ages. It must have been scored on the same bones, "
        "and in the same way, as your site."
    ),
    "own_reference": Message(
        "Or give your own: a table, a paper's summary, individuals of known age, or a saved model"
    ),
    "bundled_reference": Message("Choose a bundled reference"),
    "other_reference": Message("Use another reference instead"),
    "reference_name": Message("Name of the table, as the Methods will cite it"),
    "reference_name_example": Message("such as Brooks and Suchey 1990"),
    "paste_reference": Message("Or type the table of the method's paper"),
    "about_summaries": Message(
        "Give one row a stage, with its n, mean age and SD, under those headings. Add a column "
        '"sex" if the paper has the sexes apart, and a column "indicator" for several methods. '
        "Ages of transition will do too."
    ),
    "summary_headings": Message("stage; n; mean; SD"),
    "fits": Message("The paper's figures, as they were understood"),
    "further": Message("Add another reference"),
    "about_further": Message("for other indicators, or for the teeth"),
    "classes": Message("Classes"),
    "prior": Message("Prior"),
    "about_prior": Message(
        "The prior is what you hold plausible before seeing the bones. The figure shows what it "
        "allows."
    ),
    "more": Message("More settings"),
    "questions": Message("The whole cemetery"),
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
    "estimate_with": Message("Estimate ages with this reference"),
    "still_running": Message("A computation is running. Go back to it"),
    "result_ready": Message("A computation has ended. See its result"),
    "unsaved": Message("This work is not saved, and will be lost when paleodem stops."),
    "all_saved": Message("No study has unsaved changes."),
    "quit_now": Message("Quit now"),
    "fault": Message(
        "paleodem met a fault of its own, and your last change was not made. Please send its "
        "developers what it wrote in its window."
    ),
    "not_found": Message("There is no such page."),
    "goodbye": Message("paleodem has stopped, and its copies of your files are removed."),
}
# What helps to type a paper's table, by the name of its file.
PAPER_FILES = {
    "summary.csv": Message("a blank form for a summary"),
    "transitions.csv": Message("a blank form for transitions"),
    "Spitalfields-summary.csv": Message("the summary of Spitalfields, as an example"),
}
BLANK_REGISTER = "register.csv"
REGISTER_HEADINGS = (
    *(Message("identifier"), Message("marriage"), Message("birth"), Message("death")),
    *(Message("birth_min"), Message("birth_max"), Message("death_min"), Message("death_max")),
)


def too_large(size: int) -> Message:
    """Return the notice that an upload of `size` bytes is over the limit."""
    return Message(
        "What you gave comes to {size:.0f} MB, and the limit is {limit} MB, so none of it was "
        "read. Give the files one at a time. Of a large workbook, save the sheet that serves as "
        "CSV, and give that.",
        size=size / 2**20,
        limit=MAX_FILE_BYTES // 2**20,
    )
