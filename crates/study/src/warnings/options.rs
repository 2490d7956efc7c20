//! What is amiss with one of several options.

use benefair_benefit::Benefits;
use benefair_cohort::{Cohort, Levels};

use super::events::FEW_IN_AN_ARM_OR_GROUP;
use crate::results::WarningCode::{FewEvents, Imbalance, PoorOverlap};
use crate::results::{Results, Warning};
use crate::words::{percent, quoted_list};

pub(crate) fn of_options(results: &Results, cohort: &Cohort, benefits: &Benefits) -> Vec<Warning> {
    let Some(options) = benefits.options() else { return Vec::new() };
    let (mut warnings, mut eventless) = (Vec::new(), Vec::new());
    let events = cohort.events();
    for (at, (name, option)) in results.by_option.iter().enumerate() {
        if option.share_closed > 0.0 {
            let message = format!(
                "{} of people are of a kind that never got the option {name:?}, going chiefly by {}. Its benefit is that \
                 of the others, and no policy gives it to such people.",
                percent(option.share_closed),
                quoted_list(causes(results, cohort, &options.closed[at]))
            );
            warnings.push(Warning::new(PoorOverlap, message));
        }
        let columns = options.each[at].balance.iter().zip(&results.balance).filter(|(own, _)| own.imbalanced);
        let columns = quoted_list(columns.map(|(_, named)| named.column.as_str()));
        if !columns.is_empty() {
            let message = format!(
                "After adjustment those who got {name:?} still differ from the untreated in {columns}, which also predicts the \
                 outcome, so its benefit may be biased. Leave out the option, or the kinds of people who always or never got it."
            );
            warnings.push(Warning::new(Imbalance, message));
        }
        let got = |row: usize| cohort.received().of(row) == Some(at) && cohort.is_known(row);
        eventless
            .extend(events.as_ref().filter(|events| events.count(got) < FEW_IN_AN_ARM_OR_GROUP).map(|_| name.as_str()));
    }
    if !eventless.is_empty() {
        let message = format!(
            "Fewer than {FEW_IN_AN_ARM_OR_GROUP} of those who got {} have other than the usual outcome. The intervals are \
             widened for that, and the estimates are unstable. Add cases, or merge options.",
            quoted_list(eventless)
        );
        warnings.push(Warning::new(FewEvents, message));
    }
    warnings
}

/// The columns that best tell the `closed` people from the others.
fn causes<'a>(results: &'a Results, cohort: &Cohort, closed: &[bool]) -> impl Iterator<Item = &'a str> + use<'a> {
    let sampling = cohort.sampling().without_clusters();
    let share = |column| Levels::of(column).association(&sampling, |row| f64::from(closed[row])).share;
    let shares = Vec::from_iter(cohort.people().features().iter().map(share));
    let largest = shares.iter().copied().fold(0.0, f64::max);
    results
        .balance
        .iter()
        .zip(shares)
        .filter(move |(_, share)| *share >= largest / 4.0)
        .map(|(named, _)| named.column.as_str())
}
