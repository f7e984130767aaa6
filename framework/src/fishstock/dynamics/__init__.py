"""The science that several methods share: production, growth, selectivity, mortality, smoothing and prior rules."""

from fishstock.dynamics.catch_rules import catch_rule_priors
from fishstock.dynamics.growth import age_at_length, length_at_age, weight_at_length
from fishstock.dynamics.indices import abundance
from fishstock.dynamics.length_data import LengthClasses, length_classes
from fishstock.dynamics.length_findings import length_warnings, selectivity_curve, trait_prior
from fishstock.dynamics.length_traits import LengthTraits
from fishstock.dynamics.mortality import m_over_k, natural_mortality
from fishstock.dynamics.ogive import logistic
from fishstock.dynamics.production import (
    bmsy_over_k,
    production_curve,
    project_production,
    recruitment_factor,
    surplus_production,
)
from fishstock.dynamics.productivity import r_prior
from fishstock.dynamics.reference import FMSY_OVER_M, TARGET_SPR
from fishstock.dynamics.smoothing import gaussian_smooth, trailing_mean
from fishstock.dynamics.spawning import spawning_potential
from fishstock.dynamics.uncertainty import draw_trait

__all__ = [
    "FMSY_OVER_M",
    "TARGET_SPR",
    "LengthClasses",
    "LengthTraits",
    "abundance",
    "age_at_length",
    "bmsy_over_k",
    "catch_rule_priors",
    "draw_trait",
    "gaussian_smooth",
    "length_at_age",
    "length_classes",
    "length_warnings",
    "logistic",
    "m_over_k",
    "natural_mortality",
    "production_curve",
    "project_production",
    "r_prior",
    "recruitment_factor",
    "selectivity_curve",
    "spawning_potential",
    "surplus_production",
    "trailing_mean",
    "trait_prior",
    "weight_at_length",
]
