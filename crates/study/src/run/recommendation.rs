//! What following the advice would change.

use benefair_policy::any_option;

use super::advice::Advice;
use super::policies::Valuation;
use crate::Error;
use crate::results::{Reasons, Recommendation, RecommendedInGroup};

pub(super) fn of(valuation: &Valuation, advice: &Advice, reasons: &mut Reasons) -> Result<Recommendation, Error> {
    let Valuation { evidence, outcomes, built, shares, .. } = *valuation;
    let is_weighed = outcomes.net.is_some() || outcomes.doubts.is_some() || !built.menu.limits().priorities.is_empty();
    let (menu, [chances, out_of_fold]) = (&built.menu, &advice.chances);
    let (any, sampling) = (any_option(chances), menu.sampling());
    let field = |group: usize| format!("recommendation.by_group.{}.gain_over_current", shares.names.groups[group]);
    let in_group = |(group, gains): (usize, Option<[_; 2]>)| RecommendedInGroup {
        rate: sampling.mean_among(|row| menu.groups().of(row) == group, |row| any[row]).unwrap_or(0.0),
        gain_over_current: reasons.explain(gains.map(|[_, own]| own), field(group), Reasons::TOO_SMALL),
    };
    let by_group =
        Vec::from_iter(evidence.gains_by_group(Some(out_of_fold), None)?.into_iter().enumerate().map(in_group));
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
        gain_over_current: evidence.evaluation.gains_of(out_of_fold)?.gain_over_current,
        weighed_gain_over_random: is_weighed.then_some(advice.gain_over_random),
        by_group: shares.names.groups.iter().cloned().zip(by_group).collect(),
    })
}
