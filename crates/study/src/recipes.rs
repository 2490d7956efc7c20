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
        aim: "goes by what the benefit would be with the unfair pathway removed",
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
        parts: |known| (known.to_grade(), Sharing::Graded { error: known.error }),
    },
    Offered {
        name: LIMITED,
        title: "Limited",
        aim: "treats those who benefit most, as far as the allowed columns can tell",
        parts: |_| (own(LIMITED, &[]), Sharing::OneThreshold),
    },
    Offered {
        name: LIMITED_UT,
        title: "Limited and capped",
        aim: "seeks the most good from the allowed columns within the cap, which it meets on average only, \
          by using them on purpose as stand-ins for the group",
        parts: |_| (own(LIMITED, &[]), Sharing::CappedBlind),
    },
    Offered {
        name: SAFE,
        title: "Safe",
        aim: "treats those who benefit most in the worst case, and nobody whose benefit hidden causes could erase",
        parts: |_| (own(SAFE, &[]), Sharing::OneThreshold),
    },
    Offered {
        name: TREE,
        title: "Tree",
        aim: "sorts people into tiers by a few questions",
        parts: |_| (own(TREE, &[]), Sharing::OneThreshold),
    },
    Offered {
        name: POINTS,
        title: "Points",
        aim: "adds up points from a short table",
        parts: |_| (own(POINTS, &[]), Sharing::OneThreshold),
    },
    Offered {
        name: NEED,
        title: "Worst-off-first",
        aim: "serves first those who would fare worst untreated",
        parts: |known| (known.in_turn(), Sharing::OneThreshold),
    },
    Offered {
        name: "by_COLUMN",
        title: "Existing score",
        aim: "serves people in the order of that score",
        parts: |known| (known.in_turn(), Sharing::OneThreshold),
    },
];

pub(crate) const MAX_MIN: &str = "mm";
pub(crate) const LOTTERY: &str = "lottery";
pub(crate) const GRADED: &str = "graded";
pub(crate) const LIMITED: &str = "limited";
pub(crate) const LIMITED_UT: &str = "limited_ut";
pub(crate) const SAFE: &str = "safe";
pub(crate) const TREE: &str = "tree";
pub(crate) const POINTS: &str = "points";
pub(crate) const NEED: &str = "need";
/// What the name of a policy starts with if the rest is the column that it ranks by. The last one offered stands for those.
pub(crate) const BY: &str = "by_";
/// The name of the score that holds an offer's extra use. No policy ranks by it.
pub(crate) const TAKE_UP: &str = "take_up";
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
    /// Whether a decision may use only some columns.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_limited: bool,
    /// Whether the advice goes by the worst case.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_safe: bool,
    /// Whether the costs are of an offer's extra use. Its benefit grows with that, so a mean cost would reverse the order.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) charges_use: bool,
}

fn own(name: &str, costs: &[f64]) -> Score {
    Score::Own { name: name.to_owned(), costs: costs.to_vec() }
}

impl Ingredients {
    /// A lottery is also for a treatment that is given though it is not shown to help. So if no option's average is
    /// positive, the best one counts as 1. So does a lone option's, which then needs no estimate.
    fn as_given(&self) -> Vec<f64> {
        let best = self.averages.iter().copied().fold(f64::MIN, f64::max);
        let as_given = |&own: &f64| if best > 0.0 && self.averages.len() > 1 { own } else { f64::from(own == best) };
        self.averages.iter().map(as_given).collect()
    }

    fn average(&self) -> Score {
        Score::Average { benefits: self.as_given(), costs: self.costs.clone() }
    }

    /// The score takes the name of its policy.
    fn in_turn(&self) -> Score {
        Score::InTurn { name: String::new(), benefits: self.as_given(), costs: self.costs.clone() }
    }

    fn to_grade(&self) -> Score {
        let costs = if self.charges_use { &[][..] } else { &self.costs };
        match () {
            () if self.is_safe => own(SAFE, costs),
            () if self.is_limited => own(LIMITED, costs),
            () if costs.is_empty() => Score::Benefit,
            () => Score::BenefitAtMeanCost { costs: costs.to_vec() },
        }
    }

    /// The recipes with these names, in the order in which they are shown.
    pub(crate) fn recipes(&self, names: &[impl AsRef<str>]) -> Vec<Recipe> {
        let mut recipes: Vec<Recipe> = Vec::new();
        for (name, offered) in names.iter().filter_map(|name| Some((name.as_ref(), find(name.as_ref())?))) {
            let (mut score, sharing) = (offered.parts)(self);
            if let Score::InTurn { name: own, .. } = &mut score {
                name.clone_into(own);
            }
            if recipes.iter().all(|recipe| recipe.name != name) {
                recipes.push(Recipe { name: name.to_owned().into(), score, sharing });
            }
        }
        recipes.sort_by_key(|recipe| order(&recipe.name));
        recipes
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

/// Where a policy stands among those offered.
pub(crate) fn place(name: &str) -> Option<usize> {
    let is_by_a_column = name.strip_prefix(BY).is_some_and(|column| !column.is_empty());
    OFFERED.iter().position(|offered| offered.name == name).or(is_by_a_column.then_some(OFFERED.len() - 1))
}

/// What policies are sorted by, wherever they are shown.
pub(crate) fn order(name: &str) -> (Option<usize>, String) {
    (place(name), name.to_owned())
}

pub(crate) fn find(name: &str) -> Option<&'static Offered> {
    place(name).map(|at| &OFFERED[at])
}

/// The name of the score that a policy always ranks by in place of the benefit, if any.
pub(crate) fn own_score(name: &str) -> Option<String> {
    Ingredients::default().recipes(&[name]).first()?.score.own().map(str::to_owned)
}

/// Whether it only puts people in order, whatever their benefit.
pub(crate) fn serves_in_turn(name: &str) -> bool {
    name == NEED || name.starts_with(BY)
}

/// Whether it comes with a setting of its own, and not through `add`.
pub(crate) fn is_implied(name: &str) -> bool {
    [LIMITED, LIMITED_UT, SAFE].contains(&name) || name.starts_with(BY)
}

/// The setting that has a study build it.
pub(crate) fn setting_for(name: &str) -> String {
    match name.strip_prefix(BY) {
        Some(column) => format!("compare={column}"),
        None if name == SAFE => "gamma".to_owned(),
        None if is_implied(name) => "decide-by".to_owned(),
        None => format!("add={name}"),
    }
}

/// Whether it reads only the allowed columns, in a study that limits them.
pub(crate) fn keeps_to_a_limit(name: &str) -> bool {
    [LOTTERY, GRADED, LIMITED, LIMITED_UT, SAFE, TREE, POINTS, NEED].contains(&name)
}

/// Those of some policies that a cap on the gap binds.
pub(crate) fn capped<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    names.filter(|name| is_capped(name)).collect()
}

/// Whether it is one of the paper's three.
pub(crate) fn is_always_built(name: &str) -> bool {
    Recipe::PAPER.iter().any(|recipe| recipe.name == name)
}

/// Whether a cap on the gap binds it.
pub(crate) fn is_capped(name: &str) -> bool {
    find(name).is_some_and(|offered| matches!(offered.sharing(), Sharing::Capped | Sharing::CappedBlind))
}

/// Whether it blurs its score.
pub(crate) fn is_graded(name: &str) -> bool {
    find(name).is_some_and(|offered| matches!(offered.sharing(), Sharing::Graded { .. }))
}
