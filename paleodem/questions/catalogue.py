"""The list of all the sections, in the order in which they are shown."""

from collections.abc import Sequence
from typing import Any

from paleodem.questions.cemetery.section import (
    CemeteriesComparedSection,
    CemeterySection,
    LivingSection,
)
from paleodem.questions.comparison.section import ComparisonSection
from paleodem.questions.findings.section import AdultAgesSection
from paleodem.questions.fit.section import RegionsSection, StageFitSection
from paleodem.questions.hazards.section import HazardsSection
from paleodem.questions.inputs.section import InputsSection
from paleodem.questions.life_table.section import LifeTableSection
from paleodem.questions.section import Section, SiteSection
from paleodem.questions.sensitivity.section import SensitivitySection
from paleodem.questions.shares.beta import BetaSection
from paleodem.questions.shares.joint import JointDensitySection
from paleodem.questions.shares.priors import LearningSection, PriorSupportSection
from paleodem.questions.shares.section import MergedSection, SharesSection
from paleodem.questions.skeletons.section import AgeByStageSection, SkeletonAgesSection

ON_EACH_SITE: Sequence[type[SiteSection[Any]]] = (
    InputsSection,
    SharesSection,
    PriorSupportSection,
    MergedSection,
    HazardsSection,
    LivingSection,
    CemeterySection,
    RegionsSection,
    BetaSection,
    JointDensitySection,
    LifeTableSection,
    SkeletonAgesSection,
    AgeByStageSection,
    StageFitSection,
    LearningSection,
    SensitivitySection,
    AdultAgesSection,
)
# These are asked only of sites that can be sampled together.
ON_THE_SITES_TOGETHER: Sequence[type[Section[Any]]] = (ComparisonSection, CemeteriesComparedSection)
