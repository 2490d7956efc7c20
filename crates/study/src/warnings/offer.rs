//! An offer that does little for its own use, and a column that does not hold that use.

use benefair_table::OtherOutcome;

use crate::results::WarningCode::{Reading, WeakOffer};
use crate::results::words::{count, quoted_list};
use crate::results::{Results, Use, Warning};

pub(crate) fn of_offer(OtherOutcome { name, cohort, .. }: &OtherOutcome, results: &Results) -> Vec<Warning> {
    let Some(take_up) = &results.take_up else { return Vec::new() };
    let (mut warnings, known) =
        (Vec::new(), Vec::from_iter((0..cohort.people().len()).filter(|&row| cohort.is_known(row))));
    let mut by_arm = vec![None; cohort.received().options() + 1];
    let mut is_usual = |&row: &usize| {
        let first =
            by_arm[cohort.received().of(row).map_or(0, |option| option + 1)].get_or_insert(cohort.outcomes()[row]);
        *first == cohort.outcomes()[row]
    };
    if known.iter().filter(|&&row| cohort.sampling().weight(row) > 0.0).all(&mut is_usual) {
        let message = format!(
            "Column {name:?} only restates the offer, so it adds nothing to the study. Unless everyone really did as they were \
             told, name the column of what they did in `take-up`."
        );
        warnings.push(Warning::new(Reading, message));
    }
    if known.len() < cohort.people().len() {
        let (some, all) = (count(cohort.people().len() - known.len()), count(cohort.people().len()));
        let message = format!(
            "Column {name:?} is missing for {some} of {all} people, who are taken to have used as much as similar people. If an \
             empty cell means no use, fill in 0."
        );
        warnings.push(Warning::new(Reading, message));
    }

    let lowered = Vec::from_iter(
        take_up.by_group.iter().filter(|(_, own)| own.extra.is_some_and(|own| own.estimate < -3.0 * own.std_error)),
    );
    let weak = take_up.overall.extra.filter(|&extra| Use::is_weak(extra)).map(|extra| match extra.high < 0.0 {
        true => format!(
            "The offer lowers {name:?}, so the benefit of taking part is withheld. Check that `take-up` names the use and not \
             its refusal, and that `treated` means offered."
        ),
        false => format!(
            "The offer is not shown to raise {name:?} by enough to tell the benefit of taking part, which is withheld. The \
             benefit of the offer itself still holds. Check the column, or add cases."
        ),
    });
    let deters = (!lowered.is_empty()).then(|| {
        format!(
            "The offer lowers {name:?} in the group {}. The benefit of taking part assumes that it deters nobody, so do not rely \
             on that figure. The benefit of the offer itself still holds.",
            quoted_list(lowered.iter().map(|(name, _)| name.as_str()))
        )
    });
    warnings.extend(weak.or(deters).map(|message| Warning::new(WeakOffer, message)));
    warnings
}
