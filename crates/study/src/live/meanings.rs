//! What a recorded value means: which option was given, and how good the outcome was.

use benefair_cohort::Measure;
use benefair_table::Labelled;

use super::charter::{Case, Values};
use super::programme::Programme;

fn is_among(value: &str, list: &[String]) -> bool {
    list.iter().any(|own| own == value) || list.iter().any(|own| Labelled::key(own) == Labelled::key(value))
}

/// A number, or yes as 1 and no as 0.
pub(super) fn amount(text: &str) -> Option<f64> {
    match Labelled::key(text).as_str() {
        "yes" => Some(1.0),
        "no" => Some(0.0),
        key => key.parse().ok().filter(|own: &f64| own.abs() <= benefair_cohort::LARGEST),
    }
}

/// Which of two lists a value is in. Given one list, the other is every other value. Otherwise yes and no read as usual,
/// unless `is_strict`.
fn side(value: &str, [no, yes]: [&[String]; 2], is_strict: bool) -> Option<bool> {
    match (is_among(value, no), is_among(value, yes)) {
        (true, _) => Some(false),
        (_, true) => Some(true),
        _ if no.is_empty() != yes.is_empty() => {
            // Beside a list of numbers, a word must be yes or no.
            let listed: Option<Vec<f64>> = no.iter().chain(yes).map(|own| amount(own)).collect();
            let is_listed = listed.map_or(Some(false), |listed| Some(listed.contains(&amount(value)?)))?;
            Some(is_listed != yes.is_empty())
        }
        _ if is_strict && !no.is_empty() => None,
        _ => amount(value).filter(|own| [0.0, 1.0].contains(own)).map(|own| own == 1.0),
    }
}

impl Programme {
    /// The option that a value of the decision's column means, if it means anything.
    pub(super) fn arm(&self, value: &str) -> Option<Option<usize>> {
        let roles = &self.charter.roles;
        if !roles.doses.is_empty() {
            let dose = amount(value)?;
            return Some(
                roles.doses.iter().filter(|cut| amount(cut).is_some_and(|cut| cut <= dose)).count().checked_sub(1),
            );
        }
        if roles.options.is_empty() {
            return side(value, [&roles.untreated, &roles.treated], false).map(|is_treated| is_treated.then_some(0));
        }
        let option = roles.options.iter().position(|own| is_among(value, std::slice::from_ref(own)));
        (option.is_some() || is_among(value, &roles.untreated)).then_some(option)
    }

    /// A value of the outcome, where higher is better; or of the event, as 1 if that came.
    pub(super) fn end(&self, value: &str) -> Option<f64> {
        let roles = &self.charter.roles;
        match (roles.time.is_some(), roles.good.is_empty() && roles.bad.is_empty()) {
            (true, _) => side(value, [&roles.good, &roles.bad], true).map(f64::from),
            (false, true) => amount(value).map(|own| if roles.lower_is_better { -own } else { own }),
            (false, false) => side(value, [&roles.bad, &roles.good], true).map(f64::from),
        }
    }

    /// What someone got: as recorded, or else as decided.
    pub(super) fn given(&self, case: &Case) -> Option<usize> {
        let recorded = self.charter.roles.decision.as_ref().and_then(|name| self.arm(case.recorded.get(name)?));
        recorded.unwrap_or(case.entry.workings.assigned)
    }

    /// Someone's outcome, net of any others that have a worth. None if it is not known, or was censored before the horizon.
    pub(super) fn outcome(&self, recorded: &Values, worths: &[(String, f64)]) -> Option<f64> {
        let roles = &self.charter.roles;
        let cell = |role: &Option<String>| recorded.get(role.as_ref()?);
        let main = match roles.horizon {
            None => self.end(cell(&roles.outcome)?)?,
            Some(horizon) => {
                let (time, has_event) = (amount(cell(&roles.time)?)?, self.end(cell(&roles.event)?)? == 1.0);
                let own = if roles.measure() == Measure::Survival {
                    f64::from(time > horizon || !has_event)
                } else {
                    time.min(horizon)
                };
                (has_event || time >= horizon).then_some(if roles.lower_is_better { -own } else { own })?
            }
        };
        worths.iter().try_fold(main, |sum, (name, worth)| Some(sum + worth * amount(recorded.get(name)?)?))
    }
}
