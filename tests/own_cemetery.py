"""An invented site and its reference, for the lesson."""

# Labels that would be markup, the end of a script, Python or a formula, if they were not text.
LABELS = ["</script><b>I", '=1+1"]);print(7)#', "{x} $a_b$"]
SITE, TABLE = [12, 9, 7], [[30, 8, 2], [9, 20, 10], [1, 7, 25]]


def _csv(heading, rows):
    quoted = ['"' + label.replace('"', '""') + '"' for label in LABELS]
    lines = (",".join([label, *map(str, row)]) for label, row in zip(quoted, rows, strict=True))
    return "\n".join([heading, *lines])


FILES = {
    "site.csv": _csv("stage,count", zip(SITE, strict=True)),
    "table.csv": _csv("stage,20-39,40-59,60+", TABLE),
}
