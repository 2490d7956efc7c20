//! What following the advice would change.

use benefair_cohort::Estimate;
use benefair_policy::{Chances, any_option};

use super::advice::Advice;
use super::policies::Valuation;
use crate::Error;
use crate::results::{Reasons, Recommendation, RecommendedInGroup};

pub(super) fn of(valuation: &Valuation, advice: &Advice, reasons: &mut Reasons) -> Result<Recommendation, Error> {
    let Valuation { evidence, outcomes, built, shares, .. } = *valuation;
    let is_weighed = outcomes.net.is_some() || outcomes.doubts.is_some() || !built.menu.limits().priorities.is_empty();
    let (menu, (chances, out_of_fold)) = (&built.menu, advice.chances(built)?);
    let (any, sampling) = (any_option(chances), menu.sampling());
    let field = |group: usize| format!("recommendation.by_group.{}.gain_over_current", shares.names.groups[group]);
    let in_group = |(group, gains): (usize, Option<[_; 2]>)| RecommendedInGroup {
        rate: sampling.mean_among(|row| menu.groups().of(row) == group, |row| any[row]).unwrap_or(0.0),
        gain_over_current: reasons.explain(gains.map(|[_, own]| own), field(group), Reasons::TOO_SMALL),
    };
    let by_group =
        Vec::from_iter(evidence.gains_by_group(Some(out_of_fold), None)?.into_iter().enumerate().map(in_group));
    let gain_over_current = evidence.gains(Some(out_of_fold))?.gain_over_current;
    let parts = advice.policy.as_deref().map(|name| split(valuation, (name, out_of_fold), gain_over_current));
    let (gain_from_choice, gain_from_places) = parts.transpose()?.unzip();
    let rates = chances.iter().map(|chances| sampling.mean(|row| chances[row]));
    Ok(Recommendation {
        action: advice.action,
        policy: reasons.explain(
            advice.policy.clone(),
            "recommendation.policy",
            "the advice is to treat nobody, or to decide nothing yet",
        ),
        in_place_of: advice.in_place_of.clone(),
        chances: advice.policy.as_ref().map(|_| [f64::min, f64::max].map(|end| any.iter().copied().fold(any[0], end))),
        by_option: shares.names.options.iter().cloned().zip(rates).collect(),
        gain_over_current,
        gain_from_choice,
        gain_from_places,
        lottery_gain: Some(advice.lottery_gain),
        is_close: advice.is_close,
        weighed_gain_over_random: is_weighed.then_some(advice.gain_over_random),
        by_group: shares.names.groups.iter().cloned().zip(by_group).collect(),
    })
}

/// The `whole` gain over today, as that of choosing better within today's budget, and that of the change of budget.
fn split(
    valuation: &Valuation,
    (name, out_of_fold): (&str, &[Chances]),
    whole: Estimate,
) -> Result<(Estimate, Estimate), Error> {
    let Valuation { evidence, built, known, .. } = *valuation;
    let (menu, terms) = (&built.menu, &built.allotments.terms);
    let today = menu.sampling().mean(|row| menu.spent_on(evidence.current, row));
    if (terms.supply.total(menu) - today).abs() <= 1e-9 * today.abs() {
        return Ok((whole, Estimate::exact(0.0)));
    }
    let as_today = built.in_each_split(|split, menu, folds| {
        terms.out_of_fold_at(today, menu, folds, |fold| known.recipe(name, split, fold))
    })?;
    Ok((evidence.gains(Some(&as_today))?.gain_over_current, evidence.difference(out_of_fold, &as_today)?))
}
