"""The region of the body that each trait belongs to."""

import re
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from paleodem.core import checks
from paleodem.core.language import Message
from paleodem.traits.model import TraitModel

_UPPER_LIMB, _PUBIS = Message("upper limb"), Message("pubic symphysis")
_ACETABULUM = Message("acetabulum")
_CODES = {
    # Of Navega, Costa and Cunha (2022).
    r"CRS\d\d[LR]?": Message("cranial sutures"),
    r"C[3-7][IS]S": Message("cervical vertebrae"),
    r"L[1-5][IS]S|S1SS|S1S2F": Message("lumbar vertebrae and sacrum"),
    r"(SC|HM|UL|RD)0\d": _UPPER_LIMB,
    r"(OC|FM|TB|PT|CLN)0\d": Message("hip bone and lower limb"),
    r"(CLV|RB1)0\d": Message("clavicle and first rib"),
    r"PSY0\d": _PUBIS,
    r"[IS]AS0\d": Message("auricular surfaces"),
    r"ACT0\d": _ACETABULUM,
    # Of Transition Analysis 3.
    r"parietal_depression|spheno_occipital|occipital_condyle": Message("skull"),
    r"C1_(lipping|eburnation)|L[15]_(spinous_process|(sup|inf)_(epiph|surf|margin))|DISH(_[CLT])?|"
    r"(cerv|thoracic|lumbar)_(lipping|candlewax)|S1_margin|S12_fusion|sacral_elbow": Message(
        "vertebrae and sacrum"
    ),
    r"R(1|2|310)_(Fusion|rim_profile|ossification|shingle|cap)|sternum_dorsal_ridge": Message(
        "sternum and ribs"
    ),
    r"clav_(med|lat)_(epiph|gravel|macro)": Message("clavicle"),
    r"glenoid_(fossa|lipping)|Hum_LW|lesser_tubercle_(bumps|margin)|humerus_greater_tubercle|"
    r"(med|lat)_epicondyle|radius_tuberosity_ridge|ulna_exostoses|trapezium_lipping": _UPPER_LIMB,
    r"fovea_margin|fem_head_surf|troch_(lat_surf|(fossa|med_surf)_exost)|(Tib|Calc)_LW|"
    r"fibula_mercury_wings": Message("lower limb"),
    r"Inno_LW|SI_fusion|iliac_crest_fusion|ilium_tuberculum|ant_inf_spine_exos|post_exost_complete|"
    r"ischium_(tub_margin_spur|medial_spur|tub_bumps)|inferior_surf_porosity|"
    r"(sup|inf)_post_iliac_exos": Message("ilium and ischium"),
    r"acet_(post_margin|post_surf|end_lipping)": _ACETABULUM,
    r"pubic_collar|symph_relief|sup_apex|(ventral|dorsal)_margin": _PUBIS,
    # Of the Subadult Virtual Anthropology Database.
    r"max_(I[12]|C|PM[12]|M[123])": Message("upper teeth"),
    r"man_(I[12]|C|PM[12]|M[123])": Message("lower teeth"),
}
_MOST_NAMED = 3


def regions(model: TraitModel) -> dict[Message | str, NDArray[np.bool_]]:
    """Return each region of the body, with a mask of the model's used traits that belong to it.

    A trait's region comes from its heading: by a table for the codes of published scoring systems,
    and otherwise as its first word. If that gives a single region, or a region for each trait, the
    model's groups of correlated traits serve as the regions instead.
    """
    names = [trait.name for trait in model.used]
    trait_regions = list(map(_by_heading, names))
    distinct = set(trait_regions)
    if len(distinct) in (1, len(names)) or distinct <= set(names):
        names_by_group = defaultdict(list)
        for trait in model.used:
            names_by_group[trait.group or trait.name].append(trait.name)
        trait_regions = [
            checks.first_of(names_by_group[trait.group or trait.name], _MOST_NAMED)
            for trait in model.used
        ]
    return {
        region: np.array([trait_region == region for trait_region in trait_regions])
        for region in dict.fromkeys(trait_regions)
    }


def _by_heading(name: str) -> Message | str:
    """Return the body region of a trait's known code, or else the first word of its heading."""
    for code, region in _CODES.items():
        if re.fullmatch(code, name, re.IGNORECASE):
            return region
    word = re.match(r"[^\W\d_]+", name)
    return word[0] if word else name
