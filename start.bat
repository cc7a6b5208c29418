@echo off
rem Installs paleodem beside this file on first use, then opens its page.
chcp 65001 >nul
rem Unlike cd, pushd can enter a folder on a network share.
pushd "%~dp0" && goto check
echo Ce dossier est inaccessible. Copiez-le sur votre ordinateur, puis rouvrez ce fichier.
echo.
echo This folder cannot be entered. Copy it to your computer, then open this file again.
goto stop

:check
rem The Python that made .venv may have been removed or upgraded since.
set "AFRESH=--clear"
.venv\Scripts\python -c "import flask" >nul 2>nul && set "AFRESH="
if defined AFRESH goto find
fc /b setup.cfg .venv\installed.cfg >nul 2>nul && goto open

:find
set "PYTHON=py -3"
%PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>nul && goto probe
set "PYTHON=python"
%PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>nul && goto probe
echo Il faut Python 3.11 ou plus récent. Installez-le depuis https://www.python.org/downloads/, puis rouvrez ce fichier.
echo.
echo Python 3.11 or later is needed. Install it from https://www.python.org/downloads/, then open this file again.
goto stop

:probe
rem Only trying tells whether files can be made here, and whether Windows allows long paths.
set "PROBE=import pathlib, sys; file = pathlib.Path('x' * int(sys.argv[1])); file.touch(); file.unlink()"
%PYTHON% -c "%PROBE%" 8 >nul 2>nul || goto unwritable
rem The deepest file to install, one of statsmodels, lies 130 characters below this folder.
%PYTHON% -c "%PROBE%" 130 >nul 2>nul && goto install
echo Le chemin de ce dossier est trop long pour Windows : il doit tenir en 128 caractères. Déplacez le dossier, par exemple vers C:\paleodem, puis rouvrez ce fichier.
echo.
echo The path of this folder is too long for Windows: it must fit in 128 characters. Move the folder, for instance to C:\paleodem, then open this file again.
goto stop

:unwritable
echo Rien ne peut être écrit dans ce dossier. Copiez-le ailleurs, par exemple vers C:\paleodem, puis rouvrez ce fichier.
echo.
echo Nothing can be written in this folder. Copy it elsewhere, for instance to C:\paleodem, then open this file again.
goto stop

:install
echo Installation : quelques minutes, avec Internet. / Installing: a few minutes, with the Internet.
%PYTHON% -m venv %AFRESH% .venv && .venv\Scripts\python -m pip install -q -e . && copy /y setup.cfg .venv\installed.cfg >nul && goto open
echo L'installation a échoué. Extrayez tout le dossier de l'archive, vérifiez la connexion à Internet, puis rouvrez ce fichier.
echo.
echo The installation failed. Extract the whole folder from the archive, check the Internet connection, then open this file again.

:stop
popd
pause
exit /b 1

:open
.venv\Scripts\python -m paleodem_app app %* || goto stop
popd
