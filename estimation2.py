"""Estimation2 : Estimation1, puis les mêmes résultats avec des vecteurs candidats.

Modifiez les réglages ci-dessous, puis lancez :  python estimation2.py
Chaque réglage est aussi une option :            python estimation2.py --sit antibes

Estimation1, then the same under a uniform prior on candidate vectors. Edit the settings, or
give them as flags.
"""

from paleodem_app.scripts.program import Posterior, Program, launch

# ==== Données / Data ==========================================================================
# Exemple : les religieuses de Maubuisson / The example is the nuns of Maubuisson.

# Table de référence (stades en ligne, âges en colonne) : un fichier, ou une table fournie.
# Reference table (stages in rows, ages in columns): a file, or a bundled name.
ref = "Lisb7x7F"

# Nombre de squelettes à chaque stade / Skeletons in each stage.
sit = [6, 2, 4, 5, 3, 9, 8]

# Limite inférieure de la première classe, puis limites suivantes. La dernière classe est ouverte.
# Lower limit of the first class, then the following limits. The last class is open.
a0 = 20
ac = [30, 40, 50, 60, 70, 80]

# Paramètres de la loi a priori. Ceux-ci sont propres aux religieuses : pour un autre site,
# écrivez les vôtres, ou un nom : bet = "preindustrial", bet = "curve"...
# Parameters of the prior. These are for the nuns: elsewhere, give yours or a name.
bet = [0.337, 0.449, 0.944, 1.180, 1.652, 1.652, 0.786]

# Vecteurs candidats : un fichier, un vecteur par ligne. None les engendre pour vos classes.
# Candidate vectors: a file with one vector a row. None generates them for your classes.
vp = None

# ==== Réglages des programmes R / Settings of the R programs ==================================

ns = 100_000  # nombre de tirages / number of draws
coeff = 1  # coefficient de réduction de la référence / reduction of the reference data
na = 1000  # points des fonctions de répartition / points on the distribution functions
nad = 100  # points des densités / points on the densities
q = [0.05, 0.10, 0.25, 0.50, 0.75, 0.90, 0.95]  # quantiles
init = [0.0086, 0.067]  # valeurs initiales de la loi de Gompertz / first guess for Gompertz

# ==== Liste de squelettes / A list of skeletons (docs/skeletons.md) ===========================

column = None  # en-tête des scores / heading of the scores: "Stade"
select = None  # lignes à garder / rows to keep: "Sexe=F,Période!=2"
missing = None  # codes de valeur manquante / missing codes: [9, "juv"]
sides = None  # côtés / sides: "left", "right", "mean"

# ==== Variantes de la loi a priori / Variants of the prior (docs/priors.md) ===================

scale = None  # un facteur par classe / a factor for each class: [0.5, 0.5, 1, 1, 1, 1, 1]
concentration = None  # somme des paramètres / sum of the parameters
smoothing = None  # poids du lissage / smoothing weights: [0.2, 0.1, 0.05]
mix = None  # seconde loi d'un mélange / second prior of a mixture: "catastrophic"
mix_probability = None  # sa probabilité a priori / its prior probability: 0.5
sensitivity = False  # comparer plusieurs lois et coeff / compare several priors and coeff

# ==== Autres réglages / Other settings ========================================================

criterion = "weighted"  # ajustement des lois / fit of the laws: "weighted", "plain"
vp_criterion = "plain"  # de même, pour les candidats / the same, for the candidates
classes = None  # classes à tracer / classes to draw: [1, 4, 6]; None = toutes / all
layout = [3, 3]  # lignes et colonnes par page / rows and columns on a page
seed = None  # un entier fixe les tirages / a whole number fixes the draws
sampler = "auto"  # "prior" = algorithme des programmes R / algorithm of the R programs
beta = False  # approximation par des lois bêta / Beta approximation
details = False  # table de mortalité, âge par stade / life table, age by stage
report = None  # rapport à envoyer / a report to send: "rapport.html"
decimal = "point"  # "comma" = virgule dans les tableaux / comma in the tables
lang = "fr"  # "fr", "en"
out = "."  # dossier des résultats / folder for the results
show = False  # ouvrir les figures / open the figures

# ==============================================================================================


def analyse(program: Program) -> None:
    # 1. Lecture et vérification des données / Read and check the data
    program.check_data()

    # Avec la loi a priori de Dirichlet / Under the Dirichlet prior
    dirichlet = program.estimate()
    present(program, dirichlet)
    program.vary_settings(dirichlet)

    # Avec la loi uniforme sur les candidats / Under the uniform prior on the candidates
    candidates = program.estimate_from_candidates(dirichlet)
    present(program, candidates)

    # Comparaison des deux / The two compared
    program.figures.comparison(dirichlet, candidates)


def present(program: Program, posterior: Posterior) -> None:
    # 2. Loi a posteriori / Posterior distribution
    program.summarise(posterior)

    # 3. Représentations graphiques / Figures
    program.figures.densities(posterior)
    program.figures.distribution_functions(posterior)
    program.figures.intervals(posterior)

    # 4. Lois de Gompertz et de Gompertz-Makeham / Mortality laws
    program.figures.survival(posterior, program.fit_laws(posterior))


def main() -> int:
    return launch("estimation2", analyse, globals())


if __name__ == "__main__":
    raise SystemExit(main())
