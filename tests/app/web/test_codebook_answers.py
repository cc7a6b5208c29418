"""The page's questions on meanings: all at once, answered by a click, and saved with the study."""

import base64
import io
import json
import re
import zipfile
from pathlib import Path

from files_read import written
from forms import HOME, Page, upload
from results import printed

STAGES = " | ".join(f"S{rank};{rank % 5 + 1}" for rank in range(20))


def scored(client, *more):
    sheet = written(" | ".join(["id;Stade", STAGES, *more]), "site.csv")
    return Page.new(client, site_file=upload(sheet)).sent(reference="Lisb5x13")


def test_every_question_is_shown_at_once_and_each_answer_is_kept(client):
    page = scored(client, "T1;2,3", "T2;9")
    assert re.findall(r'"([^"]*)" is none of the stages', page.question) == ["2,3", "9"]
    page = page.answered("B (5-13) | C (14-20)").answered("9 means no score")
    assert (page.question, page.counts) == ("", [4, 4.5, 4.5, 4, 4, 21])
    assert '"2,3" is none' in page.clicked("Take back all my choices").question


def test_a_likely_reading_is_asked_about_and_does_not_stop_the_run(client):
    page = scored(client, "T1;3?")
    confirm, remove = (one["value"] for one in page.root.find(kind="doubts")[0].find(name="answer"))
    assert (page.question, page.counts[-1]) == ("", 21)
    assert page.sent(answer=remove).counts[-1] == 20
    confirmed = page.sent(answer=confirm)
    assert (confirmed.counts[-1], "Doubtful scores" in confirmed.text) == (21, False)


def test_a_saved_study_holds_its_answers_and_its_whole_codebook(client, capsys):
    page = scored(client, "T1;2,3").answered('"2,3" means missing').sent(draws="200")
    saved = client.get(f"{HOME}{page.address}/saved").data
    assert (
        '"“2,3”",1,missing,given'
        in zipfile.ZipFile(io.BytesIO(saved)).read("codebook.csv").decode()
    )
    Path("study.paleodem").write_bytes(saved)
    assert Page.new(client, site_file=upload("study.paleodem")).counts == [4, 4, 4, 4, 4, 20]
    output = json.loads(printed(capsys, "study study.paleodem --json"))
    assert output["site"]["counts"] == [4] * 5


def test_the_reports_codebook_serves_the_next_file_and_answers_do_not_by_themselves(client):
    page = scored(client, "T1;2,3").answered('"2,3" means missing').sent(draws="200")
    link = re.search(r'download="codebook.csv" href="[^,]*,([^"]*)"', page.result().html)[1]
    Path("codebook.csv").write_bytes(base64.b64decode(link))
    next_file = written(f"id;Stade | {STAGES} | T1;2,3 | T2;5", "next.csv")
    assert (
        '"2,3" is none'
        in Page.new(client, files=upload(next_file)).sent(reference="Lisb5x13").question
    )
    both = Page.new(client, files=[upload("codebook.csv"), upload(next_file)])
    assert 'Choices taken from "codebook.csv" for "next.csv": 1.' in both.notices
    assert both.sent(reference="Lisb5x13").counts == [4, 4, 4, 4, 5, 21]


def test_an_answer_that_is_no_entry_changes_nothing(client):
    page = scored(client, "T1;2,3")
    for answer in ("codebook=", "codebook=[1,2,3,4,5]", 'codebook={"a":1}', "remove=9", "out=/"):
        assert page.sent(answer=answer).question == page.question
