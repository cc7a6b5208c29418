"""Whatever a user clicks, the page stays usable, can be saved, and names only its controls."""

import io
import random
import re

import pytest
from forms import Page, upload

from paleodem.settings.table import SETTINGS
from paleodem_app.web.controls import CONTROLS, SHORTHANDS

ROWS = " | ".join(
    f"S{at};{['F', 'F?', 'M', ''][at % 4]};{'adulte' if at % 6 else '5-9'};"
    f"{['I', 'II', 'III', '9', 'II/III'][at % 5]};{at % 2 + 1};"
    f"{['oui', 'non', 'NO'][at % 3]};{150 + at}"
    for at in range(36)
)
KNOWN = " | ".join(f"{at};{20 + at};{['I', 'II', 'III'][(at + at % 7) // 25]}" for at in range(60))
FILES = [
    ("a.csv", f"Tombe;Sexe;Âge;Stade;Côte;Cribra;Taille | {ROWS} | Total;36"),
    ("a.csv", f"Tombe;Sexe;Classe;Stade;Côte;Cribra;Taille | {ROWS} | T;I;juvenis;I;2;oui;170"),
    ("b.csv", f"id;sex;age;stage G;stage D;lesion;stature | {ROWS}"),
    ("counts.csv", "stade;nord;sud | I;5;1 | II;6;x | III;7;3"),
    ("table.csv", "stage;20-39;40-59;60+ | I;25;9;2 | II;8;14;11 | III;1;6;19"),
    ("paper.csv", "stage;n;mean;sd | 1;40;28;7 | 2;50;55;13"),
    ("known.csv", f"id;age;stage | {KNOWN}"),
]
STEPS = 30


def next_page(page, chance):
    form = page.root.find("form")[-1]
    answers = [
        one for panel in form.find(kind="answers") for one in panel.find("button", name="answer")
    ]
    draw = chance.random()
    if answers and draw < 0.4:
        return page.sent(answer=chance.choice(answers)["value"])
    if 0.4 <= draw < 0.52 or not page.files:
        choosers = [one["name"] for one in form.find("input", type="file")]
        return page.sent(**{chance.choice(choosers): upload(*chance.choice(FILES))})
    if 0.52 <= draw < 0.56:
        buttons = [one for one in form.find("button", name="answer") if one["id"] != "afresh"]
        return page.sent(answer=chance.choice(buttons)["value"])
    menu = chance.choice(form.find("select"))
    typed = {f"{part}-{menu['name']}": "3" for part in [chance.choice(["from", "name", "text"])]}
    return page.sent(**{menu["name"]: chance.choice(menu.find("option"))["value"]}, **typed)


def faults(page):
    shown = [
        one
        for kind in ("question", "suggestions", "doubts", "warnings")
        for one in page.root.find(kind=kind)
    ]
    said = " ".join(text.text for panel in shown for text in panel.find("p"))
    found = re.findall(r".{0,80}(?:fault of its own|codebook\.csv|--\w|`).{0,400}", said)
    for name in (*CONTROLS, *SHORTHANDS):
        is_named = f"“{SETTINGS[name].label}”" in said
        if is_named and name not in page.fields and f"shown-{name}" not in page.fields:
            found.append((name, said))
    return found


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_walk_at_random(client, seed):
    chance = random.Random(seed)
    kind = chance.choice(["estimate"] * 4 + ["compare"])
    page = Page.new(client, kind, files=[upload(*FILES[0]), upload(*chance.choice(FILES[4:6]))])
    for _ in range(STEPS):
        page = next_page(page, chance)
        assert page.root.find(id="list"), page.text
        assert faults(page) == [], page.question
    again = (
        Page.new(client, files=(io.BytesIO(page.saved().data), "a.paleodem"))
        if page.files
        else page
    )
    assert (again.files, again.question, again.fields) == (page.files, page.question, page.fields)
    assert [one.text for one in again.root.find(id="counted")] == [
        one.text for one in page.root.find(id="counted")
    ]
