//! What is amiss with one of several options.

use benefair_benefit::Balance;
use benefair_cohort::{Cohort, Levels};

use super::events::FEW_IN_AN_ARM_OR_GROUP;
use super::likeness::Fit;
use crate::results::Warning;
use crate::results::WarningCode::{FewEvents, Imbalance, PoorOverlap};
use crate::results::words::{percent, quoted_list};

const MANY_UNTRIED: f64 = 0.05;

pub(super) fn of_options(Fit { cohort, benefits, balance, .. }: Fit, names: &[String]) -> Vec<Warning> {
    let Some(options) = benefits.options() else { return Vec::new() };
    let (mut warnings, mut eventless) = (Vec::new(), Vec::new());
    let events = cohort.events();
    for (at, (name, option)) in names.iter().zip(benefits.each_option()).enumerate() {
        let share_closed = cohort.sampling().mean(|row| f64::from(!option.is_open(row)));
        if share_closed > 0.0 {
            let message = format!(
                "{} of people are of a kind that never got the option {name:?}, going chiefly by {}. Its benefit is that \
                 of the others, and no policy gives it to such people.",
                percent(share_closed),
                quoted_list(causes(balance, cohort, &options.closed[at]))
            );
            warnings.push(Warning::new(PoorOverlap, message));
        }
        if options.each[at].share_untried > MANY_UNTRIED {
            let message = format!(
                "{} of people are in a site or stratum where nobody got the option {name:?}. The finding from the others is \
                 carried over to them, and a policy may give it to them. If they cannot have it, name a confounder that says so.",
                percent(options.each[at].share_untried)
            );
            warnings.push(Warning::new(PoorOverlap, message));
        }
        let columns = options.each[at].balance.iter().zip(balance).filter(|(own, _)| own.imbalanced);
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
fn causes<'a>(balance: &'a [Balance], cohort: &Cohort, closed: &[bool]) -> impl Iterator<Item = &'a str> + use<'a> {
    let sampling = cohort.sampling().without_clusters();
    let share = |column| Levels::of(column).association(&sampling, |row| f64::from(closed[row])).share;
    let shares = Vec::from_iter(cohort.people().features().iter().map(share));
    let largest = shares.iter().copied().fold(0.0, f64::max);
    balance.iter().zip(shares).filter(move |(_, share)| *share >= largest / 4.0).map(|(named, _)| named.column.as_str())
}
