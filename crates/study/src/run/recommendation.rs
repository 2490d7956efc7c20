//! What the evidence supports doing.

use benefair_policy::{Chances, Menu, Recipe, Terms, any_option};

use super::evidence::Evidence;
use super::policies::Valuation;
use crate::Error;
use crate::results::{
    Action, Named, OptionResults, PolicyResults, Reasons, Recommendation, RecommendedInGroup, Warning,
};

pub(super) fn of(
    valuation: &Valuation,
    bf: &PolicyResults,
    options: &Named<OptionResults>,
    warnings: &[Warning],
    reasons: &mut Reasons,
) -> Result<Recommendation, Error> {
    let Valuation { evidence, built, shares, average_benefit, .. } = *valuation;
    let helps = |option: &OptionResults| {
        option.p_value.is_some_and(|p| p < 0.05) && option.average_benefit.is_some_and(|own| own.estimate > 0.0)
    };
    let action = match () {
        () if evidence.benefits.heterogeneity().is_found() && bf.gains.gain.low > 0.0 => Action::Rank,
        () if average_benefit.low > 0.0 || options.values().any(helps) => Action::Lottery,
        () if average_benefit.high < 0.0 => Action::Nobody,
        () => Action::Unproven,
    };
    let menu = &built.menu;
    let [chances, out_of_fold] = match action {
        Action::Rank => [built.get("bf")?.chances.to_vec(), built.out_of_fold["bf"].clone()],
        Action::Nobody => [(); 2].map(|()| vec![vec![0.0; menu.people()]; menu.options()]),
        _ => lottery(&evidence, &built.allotments.terms)?,
    };

    let (any, sampling) = (any_option(&chances), menu.sampling());
    let field = |group: usize| format!("recommendation.by_group.{}.gain_over_current", shares.names.groups[group]);
    let in_group = |(group, gains): (usize, Option<[_; 2]>)| RecommendedInGroup {
        rate: sampling.mean_among(|row| menu.groups().of(row) == group, |row| any[row]).unwrap_or(0.0),
        gain_over_current: reasons.explain(gains.map(|[_, own]| own), field(group), Reasons::TOO_SMALL),
    };
    let by_group = valuation.gains_by_group(Some(&out_of_fold))?.into_iter().enumerate().map(in_group);
    let rates = chances.iter().map(|chances| sampling.mean(|row| chances[row]));
    Ok(Recommendation {
        action: if warnings.iter().any(|warning| warning.code.forbids_advice()) { Action::Wait } else { action },
        by_option: shares.names.options.iter().cloned().zip(rates).collect(),
        gain_over_current: evidence.evaluation.gains_of(&out_of_fold)?.gain_over_current,
        by_group: shares.names.groups.iter().cloned().zip(by_group).collect(),
    })
}

/// The policy that takes everyone to have each option's average benefit, and the same with each fold's averages taken
/// from the other folds, so that the luck of the best option does not count as gain. A lone option is always given.
fn lottery(&Evidence { cohort, benefits, costs, .. }: &Evidence, terms: &Terms) -> Result<[Chances; 2], Error> {
    let (sampling, folds, options) = (cohort.sampling(), benefits.folds(), benefits.each_option());
    let average = |option: usize, without: Option<usize>| {
        let (own, counts) = (&options[option], |row: usize| Some(folds.of(row)) != without);
        let mean = sampling.mean_among(|row| counts(row) && own.is_open(row), |row| own.scores[row]);
        if options.len() == 1 { 1.0 } else { mean.unwrap_or(0.0) }
    };
    let fitted = Vec::from_iter((0..options.len()).map(|option| vec![average(option, None); folds.rows()]));
    let unseen = Vec::from_iter((0..options.len()).map(|option| {
        let by_fold = Vec::from_iter((0..folds.count()).map(|fold| average(option, Some(fold))));
        Vec::from_iter((0..folds.rows()).map(|row| by_fold[folds.of(row)]))
    }));
    let [fitted, unseen] = [&fitted, &unseen].map(|lists| {
        let menu = Menu::new(cohort.people().membership(), lists.iter().map(Vec::as_slice).collect(), sampling)?;
        menu.with_costs(costs)?.with_closed(benefits.options().map_or(&[], |options| &options.closed))
    });
    let terms = Terms { supply: terms.supply.clone(), max_gap: None, strict: false, percentiles: false };
    let chances = terms.allot(&[Recipe::BF], &fitted?)?.policies.remove(0).chances;
    let out_of_fold = terms.out_of_fold(&[(&Recipe::BF, &chances)], &unseen?, folds)?.remove(0);
    Ok([chances, out_of_fold])
}
