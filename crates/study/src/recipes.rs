//! Every policy that can be built. All that shows, saves or applies policies loops over those of this list.

use benefair_policy::{Recipe, Score, Sharing};

/// A policy, and how a reader is told of it.
pub(crate) struct Offered {
    pub(crate) recipe: Recipe,
    pub(crate) title: &'static str,
    /// What it does, as a predicate.
    pub(crate) aim: &'static str,
}

/// In the order in which they are shown. The paper's three come first, and are always built.
pub(crate) static OFFERED: [Offered; 4] = [
    Offered { recipe: Recipe::BF, title: "Benefit-fair", aim: "treats those who benefit most" },
    Offered { recipe: Recipe::CF, title: "Causally fair", aim: "does so with the unfair pathway removed" },
    Offered { recipe: Recipe::UT, title: "Utilitarian", aim: "seeks the most good within a cap on the gap" },
    Offered {
        recipe: Recipe::new("mm", Score::Benefit, Sharing::MaxMin),
        title: "Max-min",
        aim: "does the most for the group that gains least",
    },
];

/// What stands for the decisions in the data, wherever they are listed with the policies.
pub(crate) const CURRENT: &str = "current";

pub(crate) fn find(name: &str) -> Option<&'static Offered> {
    OFFERED.iter().find(|offered| offered.recipe.name == name)
}

/// The paper's three, and those that are `added`.
pub(crate) fn with(added: &[String]) -> Vec<Recipe> {
    let is_wanted = |recipe: &Recipe| Recipe::PAPER.contains(recipe) || added.iter().any(|name| *name == recipe.name);
    OFFERED.iter().map(|offered| offered.recipe.clone()).filter(is_wanted).collect()
}
