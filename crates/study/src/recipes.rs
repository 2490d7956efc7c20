//! Every policy that can be built. All that shows, saves or applies policies loops over those of this list.

use benefair_policy::{Recipe, Score, Sharing};
use serde::{Deserialize, Serialize};

/// A policy, and how a reader is told of it.
pub(crate) struct Offered {
    pub(crate) name: &'static str,
    pub(crate) title: &'static str,
    /// What it does, as a predicate.
    pub(crate) aim: &'static str,
    /// Its score and its way of sharing.
    parts: fn(&Ingredients) -> (Score, Sharing),
}

/// In the order in which they are shown. The paper's three come first, and are always built.
pub(crate) static OFFERED: &[Offered] = &[
    Offered {
        name: "bf",
        title: "Benefit-fair",
        aim: "treats those who benefit most",
        parts: |_| (Score::Benefit, Sharing::OneThreshold),
    },
    Offered {
        name: "cf",
        title: "Causally fair",
        aim: "does so with the unfair pathway removed",
        parts: |_| (Score::CounterfactualBenefit, Sharing::OneThreshold),
    },
    Offered {
        name: "ut",
        title: "Utilitarian",
        aim: "seeks the most good within a cap on the gap",
        parts: |_| (Score::Benefit, Sharing::Capped),
    },
    Offered {
        name: MAX_MIN,
        title: "Max-min",
        aim: "does the most for the group that gains least",
        parts: |_| (Score::Benefit, Sharing::MaxMin),
    },
    Offered {
        name: LOTTERY,
        title: "Flat lottery",
        aim: "gives everyone the same chance",
        parts: |known| (known.average(), Sharing::OneThreshold),
    },
    Offered {
        name: GRADED,
        title: "Graded lottery",
        aim: "draws lots, with a better chance for those who seem to benefit more",
        parts: |known| (known.benefit_at_mean_cost(), Sharing::Graded { error: known.error }),
    },
];

pub(crate) const MAX_MIN: &str = "mm";
pub(crate) const LOTTERY: &str = "lottery";
pub(crate) const GRADED: &str = "graded";
/// What stands for the decisions in the data, wherever they are listed with the policies.
pub(crate) const CURRENT: &str = "current";
/// What a user calls the policy of the report's first page.
pub(crate) const ADVISED: &str = "advised";

/// What recipes need to know of a study, beyond each person's benefits. It is saved with the policies.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Ingredients {
    /// Each option's average benefit.
    pub(crate) averages: Vec<f64>,
    /// Its mean cost. Empty without costs.
    pub(crate) costs: Vec<f64>,
    /// How far one person's benefit, beside the average, is in doubt; per unit of cost.
    pub(crate) error: f64,
}

impl Ingredients {
    /// A lottery is also for a treatment that is given though it is not shown to help. So if no option's average is
    /// positive, the best one counts as 1. So does a lone option's, which then needs no estimate.
    fn average(&self) -> Score {
        let best = self.averages.iter().copied().fold(f64::MIN, f64::max);
        let as_given = |&own: &f64| if best > 0.0 && self.averages.len() > 1 { own } else { f64::from(own == best) };
        Score::Average { benefits: self.averages.iter().map(as_given).collect(), costs: self.costs.clone() }
    }

    fn benefit_at_mean_cost(&self) -> Score {
        if self.costs.is_empty() { Score::Benefit } else { Score::BenefitAtMeanCost { costs: self.costs.clone() } }
    }

    /// The recipes with these names, in the order in which they are shown.
    pub(crate) fn recipes(&self, names: &[impl AsRef<str>]) -> Vec<Recipe> {
        let recipe = |offered: &Offered| {
            let (score, sharing) = (offered.parts)(self);
            Recipe::new(offered.name, score, sharing)
        };
        OFFERED.iter().filter(|offered| names.iter().any(|name| name.as_ref() == offered.name)).map(recipe).collect()
    }

    /// The same, and before them the paper's three.
    pub(crate) fn three_and(&self, added: &[String]) -> Vec<Recipe> {
        self.recipes(&Vec::from_iter(["bf", "cf", "ut"].into_iter().chain(added.iter().map(String::as_str))))
    }
}

impl Offered {
    pub(crate) fn sharing(&self) -> Sharing {
        (self.parts)(&Ingredients::default()).1
    }

    /// Whether it can be built from people's benefits alone.
    pub(crate) fn needs_no_ingredients(&self) -> bool {
        let (score, sharing) = (self.parts)(&Ingredients::default());
        matches!(score, Score::Benefit | Score::CounterfactualBenefit) && !matches!(sharing, Sharing::Graded { .. })
    }
}

pub(crate) fn find(name: &str) -> Option<&'static Offered> {
    OFFERED.iter().find(|offered| offered.name == name)
}

/// Whether it is one of the paper's three.
pub(crate) fn is_always_built(name: &str) -> bool {
    Recipe::PAPER.iter().any(|recipe| recipe.name == name)
}

/// Whether a cap on the gap binds it.
pub(crate) fn is_capped(name: &str) -> bool {
    find(name).is_some_and(|offered| offered.sharing() == Sharing::Capped)
}

/// Whether it blurs its score.
pub(crate) fn is_graded(name: &str) -> bool {
    find(name).is_some_and(|offered| matches!(offered.sharing(), Sharing::Graded { .. }))
}
