import re

from catalogue import english_texts

from paleodem.language import Language, Message, french_catalogue


def test_the_catalogue_holds_every_text_and_no_other():
    assert set(french_catalogue()) == set(english_texts())


def test_translations_keep_their_values_and_settings():
    def marks(text):
        return set(re.findall(r"\{[^}]*\}|`\w+`", text))

    assert [
        text for text, french in french_catalogue().items() if marks(text) != marks(french)
    ] == []


def test_settings_are_renamed_but_a_users_text_is_left_alone():
    language = Language("fr", {"site": "sit"})
    message = Message("Error: {text}", text=Message("`site` {name}", name="`site` {mean}"))
    assert language(message) == "Erreur : `sit` `site` {mean}"
    assert language("mean") == "mean"
