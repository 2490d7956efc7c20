//! Describes the scores other than the benefit, alike for a study and for an allocation.

use benefair_cohort::{People, Status};
use benefair_policy::{Menu, Rule, Score};
use benefair_table::LimitColumns;

use super::shares::Listed;
use crate::own::by_hand::{ByHand, Sorting};
use crate::own::condition::Condition;
use crate::own::learner::Learner;
use crate::own::{Model, OwnScorer};
use crate::plan::OwnPlan;
use crate::recipes::LIMITED;
use crate::results::words::count;
use crate::results::{AllowedColumns, Named, Names, PointsBand, Tier, Warning, WarningCode, Worksheet};

#[derive(Clone, Copy)]
pub(super) struct Describer<'a> {
    pub(super) learner: &'a Learner<'a>,
    pub(super) scorer: &'a OwnScorer,
    pub(super) plan: &'a OwnPlan,
    pub(super) people: &'a People,
    pub(super) menu: &'a Menu<'a>,
    pub(super) names: &'a Names,
    pub(super) limits: &'a LimitColumns,
}

impl Describer<'_> {
    fn model(&self, rule: &Rule) -> Option<&Model> {
        self.scorer.behind(rule.score()).map(|(_, model)| model)
    }

    /// The columns that a decision by a rule needs.
    pub(super) fn columns(&self, rule: &Rule) -> Vec<String> {
        let is_open = |option| (0..self.menu.people()).all(|row| self.menu.is_open(option, row));
        let mut columns = match (self.model(rule), rule.score()) {
            (Some(model), _) => model.needs.clone(),
            (None, Score::Average { .. }) if (0..self.menu.options()).all(is_open) => Vec::new(),
            (None, _) => self.plan.with_costs(self.people),
        };
        let has_priority = rule.score().is_a_benefit();
        let limits =
            LimitColumns { priority: self.limits.priority.clone().filter(|_| has_priority), ..self.limits.clone() };
        let of_need = self.scorer.priority().filter(|_| has_priority).into_iter().flat_map(|(model, _)| &model.needs);
        of_need.chain(limits.names()).for_each(|name| columns.extend((!columns.contains(name)).then(|| name.clone())));
        columns
    }

    pub(super) fn allowed_columns(&self) -> Option<AllowedColumns> {
        let of_group =
            |(group, guesses): (usize, &Vec<f64>)| (self.names.groups[group].clone(), self.auc(group, guesses));
        Some(AllowedColumns {
            columns: self.scorer.0.get(LIMITED)?.needs.clone(),
            group_auc: self.learner.guesses().iter().enumerate().map(of_group).collect(),
        })
    }

    /// Folds whose shares differ by chance can put it under a half, which says nothing of the columns.
    fn auc(&self, group: usize, guesses: &[f64]) -> f64 {
        let mut rows = Vec::from_iter(0..guesses.len());
        rows.sort_by(|&a, &b| guesses[a].total_cmp(&guesses[b]));
        let (mut pairs, mut members, mut others) = (0.0, 0.0, 0.0);
        for tied in rows.chunk_by(|&a, &b| guesses[a] == guesses[b]) {
            let [inside, outside] = [true, false].map(|is_in| {
                let own = tied.iter().filter(|&&row| (self.menu.groups().of(row) == group) == is_in);
                own.map(|&row| self.menu.sampling().weight(row)).sum::<f64>()
            });
            pairs += inside * (others + outside / 2.0);
            (members, others) = (members + inside, others + outside);
        }
        (pairs / (members * others)).max(0.5)
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.plan.compared.iter().filter_map(|compared| {
            let lacking = self.menu.own(&compared.policy())?.shown.iter().filter(|score| score.is_nan()).count();
            let message = format!(
                "Column {:?} has no score for some people, so {} serves them last (rows affected: {}).",
                compared.column,
                compared.policy(),
                count(lacking)
            );
            (lacking > 0).then(|| Warning::new(WarningCode::Reading, message))
        })
    }

    pub(super) fn worksheet(&self, policy: Listed) -> Worksheet {
        let Some((model, by_hand)) =
            policy.rule.and_then(|rule| self.model(rule)).and_then(|own| Some((own, own.by_hand()?)))
        else {
            return Worksheet::default();
        };
        let band = |(condition, points): &(Condition, u8)| PointsBand {
            column: condition.column.clone(),
            values: condition.values.clone(),
            condition: condition.plain.clone(),
            points: *points,
        };
        let in_words = |kind: &Vec<Condition>| Vec::from_iter(kind.iter().map(Condition::in_words)).join("; and ");
        let barred = self.names.options.iter().zip(&model.bars).filter(|(_, kinds)| !kinds.is_empty());
        Worksheet {
            table: match &by_hand.sorting {
                Sorting::Points { bands, .. } => Some(bands.iter().map(band).collect()),
                Sorting::Tree(_) => None,
            },
            tiers: self.tiers(by_hand, policy),
            not_for: barred.map(|(name, kinds)| (name.clone(), kinds.iter().map(in_words).collect())).collect(),
            valid_for: self.learner.usual_ranges(&model.needs),
        }
    }

    fn tiers(&self, by_hand: &ByHand, policy: Listed) -> Vec<Tier> {
        let (tiers, sorting) = (by_hand.sorting.sort(self.people).0, &by_hand.sorting);
        let options = || 0..self.menu.options();
        let mut order = Vec::from_iter((0..sorting.count()).rev());
        if let Sorting::Tree(_) = sorting {
            let cost = |option: usize, tier: usize| by_hand.costs.get(option).map_or(1.0, |costs| costs[tier]);
            let worth =
                |tier| options().map(|own| by_hand.benefits[own][tier] / cost(own, tier)).fold(f64::MIN, f64::max);
            order.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));
        }
        let describe = |tier: usize| {
            let (totals, (conditions, in_words)) = match sorting {
                Sorting::Tree(all) => (None, all[tier].iter().map(|own| (own.plain.clone(), own.in_words())).unzip()),
                Sorting::Points { starts, .. } => {
                    let totals = (starts[tier], starts.get(tier + 1).map(|next| next - 1));
                    (Some(totals), (Vec::from_iter(in_words(totals)), Vec::from_iter(in_words(totals))))
                }
            };
            let (mut by_option, otherwise) = self.chances(policy, |row| tiers[row] == tier);
            let probability = by_option.values().sum::<f64>().min(1.0);
            by_option.retain(|_, _| self.menu.options() > 1);
            let benefit = options().map(|option| by_hand.benefits[option][tier]).fold(f64::MIN, f64::max);
            let share = self.menu.sampling().mean(|row| f64::from(tiers[row] == tier));
            Tier { conditions, in_words, benefit, share, probability, totals, by_option, otherwise }
        };
        order.into_iter().map(describe).collect()
    }

    /// The chances of a tier's members who can have the most options, and of any who get something else for lack of one.
    /// Where sites, units or priorities set the members apart, they are the mean chances.
    fn chances(&self, policy: Listed, is_member: impl Fn(usize) -> bool) -> (Named<f64>, Vec<Named<f64>>) {
        let closed = self.menu.own(policy.name).map_or(&[][..], |own| &own.closed);
        let limits = self.menu.limits();
        let is_member = |row: usize| is_member(row) && limits.status_of(row) == Status::Free;
        if !(limits.sites.is_empty() && limits.units.is_empty() && limits.priorities.is_empty()) {
            let mean =
                |chances: &Vec<f64>| self.menu.sampling().mean_among(is_member, |row| chances[row]).unwrap_or(0.0);
            return (self.names.options.iter().cloned().zip(policy.chances.iter().map(mean)).collect(), Vec::new());
        }
        let mut kinds: Vec<Named<f64>> = Vec::new();
        for row in (0..self.menu.people()).filter(|&row| is_member(row)) {
            let open = (0..self.menu.options()).filter(|&option| closed.get(option).is_none_or(|closed| !closed[row]));
            let own = open.map(|option| (self.names.options[option].clone(), policy.chances[option][row])).collect();
            kinds.extend((!kinds.contains(&own)).then_some(own));
            if closed.is_empty() {
                break;
            }
        }
        kinds.sort_by_key(|kind| std::cmp::Reverse(kind.len()));
        let usual = if kinds.is_empty() { Named::new() } else { kinds.remove(0) };
        kinds.retain(|kind| kind.iter().any(|(name, chance)| usual.get(name).unwrap_or(&0.0) != chance));
        (usual, kinds)
    }
}

/// The condition on a total of points. None if any total will do.
fn in_words(totals: (usize, Option<usize>)) -> Option<String> {
    Some(match totals {
        (0, None) => return None,
        (low, None) => format!("points ≥ {low}"),
        (low, Some(high)) if low == high => format!("points = {low}"),
        (low, Some(high)) => format!("{low} ≤ points ≤ {high}"),
    })
}
