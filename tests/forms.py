"""The page through its forms, without a browser."""

import html
import io
import re
from pathlib import Path

HOME = "http://127.0.0.1:8000"


class Page:
    """`fields` are what the form would send as it stands."""

    def __init__(self, client, reply):
        self._client, self.address, self.html = client, reply.request.path, reply.text
        self.text = html.unescape(re.sub(r"<[^>]*>", " ", self.html))
        asked = re.search(r'(?s)<section class="panel question".*?</section>', self.html)
        self._asked = asked[0] if asked else ""
        self.question = html.unescape(re.sub(r"<[^>]*>", " ", self._asked))
        self.controls_asked = re.findall(r'<(?:select|input)[^>]* id="(\w+)"', self._asked)
        self.fields = {
            name: html.unescape(value)
            for pattern in (
                r'(?s)<select id="\w+" name="(\w+)">(?:(?!</select).)*?value="([^"]*)" selected',
                r'<input type="(?:text|hidden)"[^>]* name="([\w-]+)" value="([^"]*)"',
                r'<input type="radio" name="(\w+)"[^>]* value="([^"]*)" checked',
                r'<input type="checkbox"[^>]* name="(\w+)" (checked)',
            )
            for name, value in re.findall(pattern, self.html)
        }
        for name, value in re.findall(r'name="(\w+)" value="([^"]*)" checked> ', self.html):
            self.fields[name] = [*(self.fields.get(name) or []), html.unescape(value)]

    @classmethod
    def new(cls, client, kind="estimate", **form):
        return cls._posted(client, f"/key/new/{kind}", form)

    @classmethod
    def _posted(cls, client, address, form):
        return cls(client, client.post(address, base_url=HOME, data=form, follow_redirects=True))

    def sent(self, **changes):
        """None unticks a box."""
        form = {key: value for key, value in (self.fields | changes).items() if value is not None}
        return self._posted(self._client, self.address, form)

    @property
    def answers(self):
        buttons = re.findall(r'<button name="(\w+)" value="([^"]*)">([^<]*)', self._asked)
        return {
            html.unescape(label): {name: html.unescape(value)} for name, value, label in buttons
        }

    def answered(self, words):
        (answer,) = [one for label, one in self.answers.items() if words in label]
        return self.sent(**answer)

    def options(self, name):
        select = re.search(rf'(?s)<select id="{name}".*?</select>', self.html)[0]
        return list(map(html.unescape, re.findall(r'value="([^"]*)"', select)))

    @property
    def counts(self):
        table = self.html.rpartition('class="table counts"')[2].partition("</table>")[0]
        return [float(cell) for cell in re.findall(r">([\d.]+)</td></tr>", table)]

    def result(self):
        page = self.sent(run="1")
        while "<progress" in page.html:
            page = Page(self._client, self._client.get(HOME + page.address, follow_redirects=True))
        assert "toolbar" in page.html, page.question
        return page


def upload(name, content=None):
    """A bar stands for the end of a line."""
    data = Path(name).read_bytes() if content is None else content.replace(" | ", "\n").encode()
    return io.BytesIO(data), Path(name).name
