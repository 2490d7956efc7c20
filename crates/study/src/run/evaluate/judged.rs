//! The saved policies' gains and gaps among other people, and whether their predicted benefits came true.

use benefair_cohort::Estimate;
use benefair_policy::any_option;

use super::predicted::Predicted;
use crate::Error;
use crate::plan::StudyPlan;
use crate::recipes::CURRENT;
use crate::results::{EvaluatedPolicy, Named, Reasons, Tenth, correct};
use crate::run::comparisons::{Compared, Comparison, Gatherer, Target, compare};
use crate::run::evidence::Evidence;
use crate::run::outcomes::Outcomes;
use crate::run::shares::{InGroups, Listed, Shares};
use crate::run::{calibration, doubts};
use crate::warnings::Likeness;

pub(super) struct Judge<'a> {
    pub(super) outcomes: &'a Outcomes<'a>,
    pub(super) shares: &'a Shares<'a>,
    pub(super) predicted: &'a Predicted,
}

impl<'a> Judge<'a> {
    /// The current decisions, and then each policy.
    pub(super) fn policies(
        &self,
        plan: &StudyPlan,
        reasons: &mut Reasons,
    ) -> Result<(Named<EvaluatedPolicy>, Vec<Likeness>), Error> {
        let (Evidence { cohort, everyone, current, .. }, Shares { menu, names, .. }) =
            (self.outcomes.main, self.shares);
        let mut all = vec![Listed { name: CURRENT, chances: current, rule: None }];
        for (name, chances) in &self.predicted.chances {
            all.push(Listed { name, chances, rule: self.predicted.rule(name, [&names.groups, &names.sites]) });
        }
        let decompose = |pair: &Comparison, gaps: &mut Gatherer<Target<'a>>| {
            for &Listed { name, chances, .. } in &all {
                let moved = self.predicted.moved(name, pair.group, &names.groups);
                let split = |values: Vec<f64>, at: usize| match moved {
                    Some(moved) => pair.known(&values, &moved[at]),
                    None => pair.observed(&values),
                };
                gaps.add(Target::Rate(name), split(any_option(chances), 0)?);
                if menu.has_costs() {
                    gaps.add(Target::Spending(name), split(menu.spending(chances), 1)?);
                }
            }
            Ok(())
        };
        let compared = compare((cohort.people(), everyone), &plan.estimation, |_| false, decompose)?;
        let judged = all.iter().map(|&policy| Ok((policy.name.to_owned(), self.judge(policy, &compared, reasons)?)));
        let mut judged = judged.collect::<Result<Named<_>, Error>>()?;
        judged.values_mut().for_each(|policy| correct(policy.distribution.p_values()));
        Ok((judged, compared.likeness))
    }

    fn judge(
        &self,
        policy: Listed<'a>,
        compared: &Compared<Target<'a>>,
        reasons: &mut Reasons,
    ) -> Result<EvaluatedPolicy, Error> {
        let (Judge { outcomes, shares, .. }, Listed { name, .. }) = (self, policy);
        let known = (name != CURRENT).then(|| vec![policy.chances.to_vec()]);
        let (evidence, chances) = (outcomes.main, known.as_deref());
        let (audit, audits) = shares.audit(policy, None)?;
        reasons.explain_audit(&audit, &format!("policies.{name}"));
        let bounds = outcomes.doubts.map(|doubts| doubts::of_policy(evidence, &doubts.main, chances));
        let (bounds, of_groups) = bounds.transpose()?.unwrap_or_default();
        let rate_gaps = &compared.gaps[&Target::Rate(name)];
        let known = InGroups {
            rate_gaps: Some(rate_gaps),
            spend_gaps: compared.gaps.get(&Target::Spending(name)),
            gains: Ok(evidence.gains_by_group(chances, None)?),
            over_bf: Vec::new(),
            audits,
            bounds: of_groups,
            site_gains: evidence.gains_by_site(chances, &shares.sites)?,
            also: outcomes.effects(chances)?,
        };
        let gains = |own: Option<Evidence>| own.map(|own| own.gains(chances)).transpose();
        let net = gains(outcomes.net)?;
        let predicted =
            |row: usize| f64::from(evidence.is_compared(row)) * shares.menu.predicted_gain(policy.chances, row);
        Ok(EvaluatedPolicy {
            rates: shares.rates(policy.chances),
            gap: rate_gaps.overall,
            gains: evidence.gains(chances)?,
            bounds,
            predicted_gain: evidence.everyone.mean(predicted),
            net_gain: net.as_ref().map(|own| own.gain),
            net_gain_over_random: net.map(|own| own.gain_over_random),
            places_used: gains(outcomes.take_up)?.map(|own| own.gain),
            benefit_fairness: audit,
            distribution: shares.distribution(policy, known, reasons),
        })
    }

    pub(super) fn calibration(&self, reasons: &mut Reasons) -> Result<Vec<Tenth>, Error> {
        let (evidence, menu, best) = (self.outcomes.ranked(), self.shares.menu, &self.shares.best);
        let (sampling, rows) =
            (evidence.cohort.sampling(), Vec::from_iter((0..best.len()).filter(|&row| evidence.is_compared(row))));
        let tenths = calibration::tenths(sampling, best, [rows.clone()]);
        let gives_the_best =
            |option: usize| (0..best.len()).map(|row| f64::from(menu.best_option(row) == option)).collect();
        let (chances, mut all) = ([Vec::from_iter((0..menu.options()).map(gives_the_best))], Vec::new());
        for tenth in 1..=10 {
            let is_member = |row: usize| tenths[row] == tenth;
            let Some(mean_benefit) = sampling.mean_among(is_member, |row| best[row]) else { continue };
            let has_enough = evidence.supports(&Vec::from_iter(rows.iter().copied().filter(|&row| is_member(row))));
            let gains = evidence.gains_among(Some(&chances), None, is_member)?.filter(|_| has_enough);
            all.push(Tenth { tenth: tenth.into(), mean_benefit, true_benefit: gains.map(|[own, _]| own) });
        }
        Ok(calibration::explained(all, reasons))
    }

    /// That of the scores in the predicted benefit, by least squares.
    pub(super) fn slope(&self) -> Option<Estimate> {
        let (evidence, best) = (self.outcomes.ranked(), &self.shares.best);
        let (sampling, options) = (evidence.cohort.sampling(), evidence.benefits.each_option());
        let score = |row: usize| options[self.shares.menu.best_option(row)].scores[row];
        let (level, mean) = (sampling.mean(score), sampling.mean(|row| best[row]));
        let variance =
            Some(sampling.mean(|row| (best[row] - mean).powi(2))).filter(|&own| own > 1e-18 * mean * mean)?;
        let slope = sampling.mean(|row| (best[row] - mean) * (score(row) - level)) / variance;
        let influence = |row: usize| (best[row] - mean) * (score(row) - level - slope * (best[row] - mean)) / variance;
        Some(sampling.interval(slope, sampling.std_error(influence)))
    }
}
