//! What the results of a study, an evaluation and an allocation have in common: policies, their groups and their gaps.

use benefair_cohort::{Estimate, Gap};
use benefair_policy::Gains;
use benefair_table::OwnedColumn;

use super::long::{Figures, Long, estimated, plain};
use crate::results::{AllocatedPolicy, Distribution, EvaluatedPolicy, GainBounds, PolicyResults, Rates};

/// One policy, whichever job described it.
pub(super) struct Listed<'a> {
    name: &'a str,
    rates: &'a Rates,
    distribution: &'a Distribution,
    further: Vec<(String, Figures)>,
}

fn named<'a>(each: impl IntoIterator<Item = (&'a str, Option<Estimate>)>) -> Vec<(String, Figures)> {
    each.into_iter().filter_map(|(name, own)| Some((name.to_owned(), estimated(&own?)))).collect()
}

fn gains(own: &Gains) -> Vec<(String, Figures)> {
    let each =
        [("gain", own.gain), ("gain_over_current", own.gain_over_current), ("gain_over_random", own.gain_over_random)];
    named(each.map(|(name, gain)| (name, Some(gain))))
}

fn ends(own: &GainBounds) -> Vec<(String, Figures)> {
    let ranges = [
        ("gain", &own.gain_bounds),
        ("gain_over_current", &own.gain_over_current_bounds),
        ("gain_over_random", &own.gain_over_random_bounds),
    ];
    let both = ranges.into_iter().filter_map(|(name, range)| {
        let range = range.as_ref()?;
        Some([(format!("{name}_worst"), estimated(&range.worst)), (format!("{name}_best"), estimated(&range.best))])
    });
    both.flatten().collect()
}

impl<'a> Listed<'a> {
    pub(super) fn studied((name, own): (&'a str, &'a PolicyResults)) -> Listed<'a> {
        let more = [("gain_over_bf", own.gain_over_bf), ("net_gain", own.net_gain), ("places_used", own.places_used)];
        let further = [gains(&own.gains), named(more), ends(&own.bounds)].concat();
        Listed { name, rates: &own.rates, distribution: &own.distribution, further }
    }

    pub(super) fn evaluated((name, own): (&'a String, &'a EvaluatedPolicy)) -> Listed<'a> {
        let more = [
            ("net_gain", own.net_gain),
            ("net_gain_over_random", own.net_gain_over_random),
            ("places_used", own.places_used),
        ];
        let predicted = vec![("predicted_gain".to_owned(), plain(own.predicted_gain))];
        let further = [gains(&own.gains), predicted, named(more), ends(&own.bounds)].concat();
        Listed { name, rates: &own.rates, distribution: &own.distribution, further }
    }

    pub(super) fn allocated((name, own): (&'a str, &'a AllocatedPolicy)) -> Listed<'a> {
        let further = vec![("predicted_gain".to_owned(), plain(own.predicted_gain))];
        Listed { name, rates: &own.rates, distribution: &own.distribution, further }
    }
}

pub(super) fn policies(listed: &[Listed]) -> Vec<OwnedColumn> {
    let mut table = Long::new(["policy", "quantity"]);
    for Listed { name, rates, distribution, further } in listed {
        table.add([name, "rate"], plain(rates.rate));
        table.add([name, "spend"], plain(distribution.spend));
        further.iter().for_each(|(quantity, figures)| table.add([name, quantity], *figures));
        for (outcome, effect) in &distribution.also {
            table.add([name, &format!("effect_on_{outcome}")], estimated(effect));
        }
    }
    table.columns()
}

pub(super) fn groups(listed: &[Listed]) -> Vec<OwnedColumn> {
    let mut table = Long::new(["policy", "group", "quantity"]);
    for Listed { name, distribution, .. } in listed {
        for (group, own) in &distribution.by_group {
            table.add([name, group, "rate"], plain(own.rate));
            table.add([name, group, "spend"], plain(own.spend));
            let gains =
                [("gain", own.gain), ("gain_over_current", own.gain_over_current), ("gain_over_bf", own.gain_over_bf)];
            for (quantity, figures) in [named(gains), ends(&own.bounds)].concat() {
                table.add([name, group, &quantity], figures);
            }
            for (outcome, effect) in &own.also {
                table.add([name, group, &format!("effect_on_{outcome}")], estimated(effect));
            }
        }
    }
    table.columns()
}

/// Each gap from the reference group, in its four parts.
pub(super) struct Gaps<'a> {
    table: Long<5>,
    reference: &'a str,
}

impl<'a> Gaps<'a> {
    pub(super) fn from(reference: &'a str) -> Gaps<'a> {
        Gaps { table: Long::new(["quantity", "of", "group", "reference", "effect"]), reference }
    }

    /// `of` is the policy, the option or the column.
    pub(super) fn add(&mut self, [quantity, of, group]: [&str; 3], gap: Option<&Gap>) {
        for (effect, own) in gap.iter().flat_map(|gap| gap.parts()) {
            self.table.add([quantity, of, group, self.reference, effect], estimated(own));
        }
    }

    pub(super) fn with_policies(mut self, listed: &[Listed]) -> Vec<OwnedColumn> {
        for Listed { name, distribution, .. } in listed {
            for (group, own) in &distribution.by_group {
                self.add(["rate", name, group], own.gap.as_ref());
                self.add(["spend", name, group], own.spend_gap.as_ref());
            }
        }
        self.table.columns()
    }
}
