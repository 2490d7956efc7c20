//! Decides for each person by the saved thresholds and a lot of their own.

use benefair_cohort::{Received, Sampling, Seed};
use benefair_policy::{Menu, Rule, draw_option_alone};
use benefair_table::{Batch, Labelled};

use super::tally::Tally;
use crate::deploy::saved::Contents;
use crate::error::refuse;
use crate::results::Named;
use crate::results::words::quoted_list;
use crate::{Decided, Decisions, Error};

/// Some people's sites, as places among those that have thresholds.
pub(super) fn among(sites: &Labelled, known: &[String]) -> Result<Labelled, Error> {
    let all = sites.after(known);
    if all.names.len() == known.len() {
        return Ok(all);
    }
    let new = quoted_list(all.names[known.len()..].iter().map(String::as_str));
    refuse(format!(
        "the study had no site {new}, so there is no threshold for it; check the spelling, or rank afresh with `places`, `budget` or `spend`"
    ))
}

pub(super) fn decide(
    saved: &Contents,
    rules: &Named<Rule>,
    batch: Batch,
    seed: Seed,
    tally: &mut Tally,
) -> Result<Decisions, Error> {
    let Batch { people, rows, ids, costs, mut circumstances, .. } = batch;
    circumstances.sites = among(&circumstances.sites, &saved.sites)?;
    let (scored, intervals) = saved.score(&people)?;
    let menu: Menu = scored.menu(&people, &Sampling::uniform(rows.len()), (costs.as_ref(), circumstances.limits()))?;
    let columns = if saved.is_of_an_earlier_format() || ids.is_some() { Vec::new() } else { people.features() };
    let key = |at: usize| match &ids {
        Some(ids) => ids.key(at).into(),
        None => columns.iter().fold(rows[at].to_string(), |key, column| format!("{key} {}", column.values()[at])),
    };
    let decide = |(name, rule): (&String, &Rule)| {
        let (chances, mut own) = (rule.chances(&menu)?, Vec::new());
        let draw = |at: usize| {
            own.clear();
            own.extend(chances.iter().map(|chances| chances[at]));
            tally.drew_lots |= own.iter().any(|&chance| chance > 0.0 && chance < 1.0);
            draw_option_alone(&own, seed, || key(at))
        };
        let drawn = Received::new((0..rows.len()).map(draw), menu.options());
        Ok((name.clone(), Decided::new(chances, &drawn).by(rule, &menu)))
    };
    let decided = rules.iter().map(decide).collect::<Result<_, Error>>()?;
    tally.add(&menu, &decided, &saved.sites);
    Ok(Decisions::new(rows, ids, &menu, &saved.options, decided).with_intervals(intervals))
}
