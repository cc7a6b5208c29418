"""A write that fails names its own cause, and no other."""

import errno
import os
import sys
from pathlib import Path

import pytest

from paleodem import InputError, writing
from paleodem.core.language import Language

# For each cause, the words that tell it in English and in French.
WORDS = {
    "full": ("disk is full", "disque est plein"),
    "quota": ("your quota", "votre quota"),
    "size": ("larger than", "dépasserait la taille"),
    "read-only disk": ("disk is read-only", "disque est en lecture seule"),
    "read-only file": ("file is read-only", "fichier est en lecture seule"),
    "permission": ("no permission to write", "pas le droit d'écrire"),
    "open": ("open in another program", "ouvert dans un autre programme"),
    "long": ("too long", "trop long"),
    "character": ("a character", "un caractère"),
    "missing": ("cannot be found", "introuvable"),
    "file for folder": ("is a file, not a folder", "est un fichier, et non un dossier"),
    "folder for file": ("a folder has that name", "un dossier porte déjà ce nom"),
    "unknown": ("the system answered", "le système a répondu"),
}


def causes_named(folder="out", name="a.txt"):
    with pytest.raises(InputError) as refusal:
        writing.save(Path(folder), {name: b"new"})
    english, french = (
        [
            cause
            for cause, words in WORDS.items()
            if words[rank] in Language(code)(refusal.value.message)
        ]
        for rank, code in enumerate(["en", "fr"])
    )
    assert english == french
    return english


def failing(code, winerror=None):
    def fail(*_, **__):
        error = OSError(code, os.strerror(code))
        error.winerror = winerror
        raise error

    return fail


@pytest.mark.parametrize("step", ["pathlib.Path.touch", "pathlib.Path.mkdir", "os.fsync"])
@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (errno.ENOSPC, "full"),
        (errno.EDQUOT, "quota"),
        (errno.EFBIG, "size"),
        (errno.EROFS, "read-only disk"),
        (errno.EACCES, "permission"),
        (errno.EPERM, "permission"),
        (errno.ENOENT, "missing"),
        (errno.EINVAL, "character"),
        (errno.EIO, "unknown"),
    ],
)
def test_each_refusal_of_the_system_at_each_step(monkeypatch, step, code, cause):
    monkeypatch.setattr(step, failing(code))
    assert causes_named() == [cause]


@pytest.mark.parametrize(
    ("code", "winerror", "cause"),
    [
        (errno.EACCES, 5, "open"),
        (errno.EACCES, 32, "open"),
        (errno.EACCES, 19, "read-only disk"),
        (errno.EACCES, 21, "missing"),
        (errno.ENOENT, 206, "long"),
        (errno.ENOSPC, 112, "full"),
    ],
)
def test_the_codes_of_windows_on_replacing_a_file(monkeypatch, code, winerror, cause):
    Path("a.txt").write_text("earlier")
    monkeypatch.setattr(Path, "replace", failing(code, winerror))
    assert causes_named(".") == [cause]
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"a.txt": "earlier"}


def test_a_read_only_file_is_not_said_to_be_open(monkeypatch):
    """Simulated, since the superuser may write to any file."""
    Path("a.txt").write_text("earlier")
    monkeypatch.setattr(Path, "replace", failing(errno.EACCES))
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert causes_named(".") == ["read-only file"]


@pytest.mark.parametrize(("platform", "cause"), [("win32", "long"), ("linux", "missing")])
def test_windows_reports_a_long_path_as_a_missing_file(monkeypatch, platform, cause):
    Language("fr").say("stage")  # The catalogue's imports need the true platform.
    monkeypatch.setattr(Path, "replace", failing(errno.ENOENT))
    monkeypatch.setattr(sys, "platform", platform)
    assert causes_named("a" * 130, "b" * 130) == [cause]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a symbolic link")
@pytest.mark.parametrize(
    ("folder", "name", "cause"),
    [
        (".", "a" * 300, "long"),
        ("a" * 300, "a.txt", "long"),
        (".", "a\0.txt", "character"),
        ("a\0", "a.txt", "character"),
        ("file", "a.txt", "file for folder"),
        ("file/below", "a.txt", "file for folder"),
        (".", "folder", "folder for file"),
        ("unplugged/results", "a.txt", "missing"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_real_obstacles(folder, name, cause):
    Path("file").touch()
    Path("folder").mkdir()
    Path("unplugged").symlink_to("nowhere")
    assert causes_named(folder, name) == [cause]
