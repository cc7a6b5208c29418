#!/bin/sh
# Installs paleodem beside this file on first use, then opens its page.
cd "$(dirname "$0")" || exit 1

stop() {
    printf '%s\n\n%s\n\n' "$1" "$2"
    printf 'Entrée pour fermer / Enter to close '
    read -r _
    exit 1
}

is_recent() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
}

# Prints the usual Python if it is recent enough, or else one that is named for its version.
recent_python() (
    is_recent python3 && echo python3 && exit
    IFS=:
    for folder in $PATH; do
        newest=
        for numbered in "$folder"/python3.[1-9][0-9]; do
            is_recent "$numbered" && newest=$numbered
        done
        [ -n "$newest" ] && printf '%s\n' "$newest" && exit
    done
    is_recent python && echo python
)

# A colon separates the folders of a search path, so Python makes no .venv under such a name.
case $PWD in *:*) stop \
    "Le nom de ce dossier, ou d'un dossier qui le contient, comporte « : » (ou « / » sous macOS), ce que Python refuse. Renommez-le, puis rouvrez ce fichier." \
    "The name of this folder, or of one that holds it, has a colon (or a slash on macOS), which Python refuses. Rename it, then open this file again."
esac

# The Python that made .venv may have been removed or upgraded since.
afresh=--clear
.venv/bin/python -c 'import flask' 2>/dev/null && afresh=

if [ -n "$afresh" ] || ! cmp -s setup.cfg .venv/installed.cfg; then
    python=$(recent_python) || stop \
        "Il faut Python 3.11 ou plus récent. Installez-le depuis https://www.python.org/downloads/, puis rouvrez ce fichier." \
        "Python 3.11 or later is needed. Install it from https://www.python.org/downloads/, then open this file again."
    echo "Installation : quelques minutes, avec Internet. / Installing: a few minutes, with the Internet." >&2
    { "$python" -m venv $afresh .venv && .venv/bin/python -m pip install -q -e . && cp setup.cfg .venv/installed.cfg; } || stop \
        "L'installation a échoué. Vérifiez la connexion à Internet (sous Debian ou Ubuntu, installez aussi python3-venv), puis rouvrez ce fichier." \
        "The installation failed. Check the Internet connection (on Debian or Ubuntu, install python3-venv too), then open this file again."
fi
# In a folder that iCloud syncs, macOS hides the files of .venv, and Python then skips the .pth file
# that leads to this folder. Every process that the page starts inherits this other way to it.
export PYTHONPATH="$PWD${PYTHONPATH:+:$PYTHONPATH}"
exec .venv/bin/python -m paleodem_app app "$@"
