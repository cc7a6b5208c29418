"""The page through its forms, without a browser."""

import io
import re
from html.parser import HTMLParser
from pathlib import Path

HOME = "http://127.0.0.1:8000"
WITHOUT_AN_END = ("input", "br", "meta", "link", "img", "source")


class Element:
    """A tag, whose `parts` are its texts and the elements within it."""

    def __init__(self, tag, attributes=()):
        self.tag, self.attributes, self.parts = tag, dict(attributes), []

    def __getitem__(self, name):
        return self.attributes.get(name) or ""

    def find(self, tag=None, **wanted):
        """`kind` is one of the classes, and an underscore stands for a hyphen."""
        kind = wanted.pop("kind", None)
        return [
            one
            for one in self.descendants()
            if tag in (None, one.tag) and (kind is None or kind in one["class"].split())
            if all(one[name.replace("_", "-")] == value for name, value in wanted.items())
        ]

    def descendants(self):
        for part in self.parts:
            if isinstance(part, Element):
                yield part
                yield from part.descendants()

    @property
    def text(self):
        return " ".join(" ".join(getattr(part, "text", part) for part in self.parts).split())


class Tree(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.open = [Element("document")]
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.open[-1].parts.append(element := Element(tag, attributes))
        if tag not in WITHOUT_AN_END:
            self.open.append(element)

    def handle_endtag(self, tag):
        if tag in [one.tag for one in self.open]:
            while self.open.pop().tag != tag:
                pass

    def handle_data(self, data):
        self.open[-1].parts.append(data)


def value_of(control):
    """What a browser would send for a control, or None."""
    if control.tag == "textarea":
        return "".join(control.parts)
    if control.tag == "select":
        options = control.find("option")
        return next((one for one in options if "selected" in one.attributes), options[0])["value"]
    if control["type"] in ("checkbox", "radio"):
        return control.attributes.get("value", "on") if "checked" in control.attributes else None
    return None if control["type"] == "file" else control["value"]


def the(found, wanted):
    """The one item of `found`, by label, whose label is `wanted` or else holds it."""
    (item,) = [found[wanted]] if wanted in found else [found[one] for one in found if wanted in one]
    return item


class Page:
    """`fields` are what the form would send as it stands."""

    def __init__(self, client, reply):
        self._client, self.address, self.html = client, reply.request.path, reply.text
        self.root = Tree(self.html).open[0]
        self.text = self.root.text
        self._asked = next(iter(self.root.find("section", kind="question")), Element("none"))
        self.question = self._asked.text
        self.notices = " ".join(one.text for one in self.root.find(id="notices"))
        self.controls_asked = [
            one["id"] for one in self._asked.descendants() if one.tag in ("select", "input")
        ]
        self.fields = {
            one["name"]: value_of(one)
            for one in self.root.descendants()
            if one.tag in ("input", "select", "textarea") and value_of(one) is not None
        }
        for checklist in self.root.find(kind="checklist"):
            inputs = checklist.find("input")
            self.fields[inputs[0]["name"]] = list(filter(None, map(value_of, inputs))) or ""

    @classmethod
    def new(cls, client, kind="estimate", **form):
        return cls._posted(client, f"/key/new/{kind}", form)

    @classmethod
    def at(cls, client, address):
        return cls(client, client.get(HOME + address, follow_redirects=True))

    @classmethod
    def _posted(cls, client, address, form):
        return cls(client, client.post(address, base_url=HOME, data=form, follow_redirects=True))

    def sent(self, **changes):
        """None unticks a box. The form is that of the page's content."""
        form = {key: value for key, value in (self.fields | changes).items() if value is not None}
        return self._posted(self._client, self.root.find("form")[-1]["action"], form)

    @property
    def files(self):
        """The list, as (name, role)."""
        (listed,) = self.root.find(id="list")
        return [(one["data-name"], one["data-role"]) for one in listed.find("li")]

    @property
    def answers(self):
        return {one.text: one["value"] for one in self._asked.find("button", name="answer")}

    def answered(self, words):
        return self.sent(answer=the(self.answers, words))

    def clicked(self, words):
        """Any button or link, by its label."""
        usable = [*self.root.find("button"), *self.root.find("a")]
        control = the({one["aria-label"] or one.text: one for one in usable}, words)
        if control.tag == "a":
            return self.at(self._client, control["href"])
        for form in self.root.find("form"):
            if control in form.find("button") and not control["name"]:
                return self._posted(self._client, form["action"], self.fields)
        return self.sent(**{control["name"]: control["value"]})

    def card(self, column, place=0):
        (section,) = self.root.find(id=f"file-{place}")
        (card,) = section.find(data_column=column)
        return card

    def menu(self, column, label=None, place=0):
        """The menu of a column's role, or of the value or the scheme that has this label."""
        card = self.card(column, place)
        if label is None:
            return card.find("select")[0]
        (own,) = [one for one in card.find("label") if one.text == label]
        return card.find("select", id=own["for"])[0]

    def meaning(self, column, label=None, place=0):
        return self.menu(column, label, place).find("option")[0].text

    def chose(self, column, label, meaning, place=0, **typed):
        """`typed` fills the fields beside the menu: from_, to, name or text."""
        menu = self.menu(column, label, place)
        fields = {f"{part.rstrip('_')}-{menu['name']}": text for part, text in typed.items()}
        return self._picked(menu, meaning, **fields)

    def role(self, column, role, place=0):
        return self.chose(column, None, role, place)

    def picked(self, label, choice):
        """In any menu that has a label."""
        own = the({one.text: one for one in self.root.find("label") if one["for"]}, label)
        return self._picked(self.root.find("select", id=own["for"])[0], choice)

    def _picked(self, menu, choice, **fields):
        value = the({one.text: one["value"] for one in menu.find("option")}, choice)
        return self.sent(**{menu["name"]: value}, **fields)

    def options(self, name):
        return [one["value"] for one in self.root.find("select", id=name)[0].find("option")]

    def table(self, title):
        """The rows of a table by their labels."""
        (table,) = [one for one in self.root.find("table") if title in one.text[: len(title) + 5]]
        rows = [
            [cell.text for cell in row.parts if isinstance(cell, Element)]
            for row in table.find("tr")
        ]
        return {label: list(map(float, cells)) for label, *cells in rows[1:]}

    @property
    def counts(self):
        """The last site's skeletons by stage, and their total."""
        return [cells[-1] for cells in self.table("Skeletons by stage").values()]

    @property
    def command(self):
        return self.root.find(id="command")[0].text

    def saved(self):
        form = self.fields | {"save": "1"}
        return self._client.post(HOME + self.address, data=form, follow_redirects=True)

    def ended(self):
        """The page at which a run ends."""
        page = self.sent(run="1")
        while page.root.find("progress"):
            page = self.at(self._client, page.address)
        return page

    def result(self):
        page = self.ended()
        assert re.search('class="toolbar"', page.html), page.question or page.notices
        return page


def upload(name, content=None):
    """A bar stands for the end of a line."""
    data = Path(name).read_bytes() if content is None else content.replace(" | ", "\n").encode()
    return io.BytesIO(data), Path(name).name
