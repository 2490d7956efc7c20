//! Whether equal benefits get equal chances. Each group is audited against the reference, since the unfairness to one
//! group would cancel the favour to another if they were pooled.

use benefair_cohort::{LARGEST, Sampling};
use benefair_policy::{Audit, Counterfactual, Pool, Rule, Score, any_option};

use super::comparisons::FEWEST_UNITS;
use super::shares::{Listed, Shares};
use crate::Error;
use crate::results::correct;

impl Shares<'_> {
    /// The joint audit, and each group's. With people's doubly robust `scores`, it allows for the benefits' error too.
    pub(super) fn audit(&self, policy: Listed, scores: Option<&[f64]>) -> Result<(Audit, Vec<Option<Audit>>), Error> {
        // No policy has a say over those who are ineligible or required.
        let (groups, everyone) = (self.menu.groups(), &self.menu.sampling_of_the_free());
        let (claims, any) = (self.claims(policy.rule), any_option(policy.chances));
        let among = |sampling: &Sampling| match (policy.rule.and_then(|rule| self.thresholds(rule)), scores) {
            (Some(thresholds), _) => {
                let pool = Pool::new(self.sides, &self.best, sampling)?;
                Audit::of_policy(
                    &self.best_counterfactual.as_deref().into_iter().try_fold(pool, Pool::with_counterfactual)?,
                    &thresholds,
                )
            }
            (None, Some(scores)) => Audit::with_scores(&Pool::new(self.sides, &claims, sampling)?, &any, scores),
            (None, None) => Audit::new(&Pool::new(self.sides, &claims, sampling)?, &any),
        };
        let mut joint = among(everyone)?;
        if groups.count() == 2 {
            return Ok((joint.clone(), vec![None, Some(joint)]));
        }
        let mut each = vec![None; groups.count()];
        for group in
            (1..groups.count()).filter(|&group| everyone.units_among(|row| groups.of(row) == group) >= FEWEST_UNITS)
        {
            each[group] = Some(among(&everyone.among(|row| [0, group].contains(&groups.of(row)))?)?);
        }
        correct(each.iter_mut().flatten().flat_map(|audit| &mut audit.p_value));
        correct(each.iter_mut().flatten().flat_map(|audit| &mut audit.p_value_for_true_benefit));
        let audits = || each.iter().flatten();
        joint.statistic = audits().filter_map(|audit| audit.statistic).max_by(|a, b| a.abs().total_cmp(&b.abs()));
        joint.p_value = audits().filter_map(|audit| audit.p_value).reduce(f64::min);
        joint.p_value_for_true_benefit = audits().filter_map(|audit| audit.p_value_for_true_benefit).reduce(f64::min);
        Ok((joint, each))
    }

    /// The benefit that a policy answers to: each person's best, per unit of the cost or the price that it goes by.
    fn claims(&self, rule: Option<&Rule>) -> Vec<f64> {
        let (menu, score) = (self.menu, rule.map_or(&Score::Benefit, Rule::score));
        let counterfactual = menu.counterfactual().iter().filter(|_| *score == Score::CounterfactualBenefit);
        let counterfactual = Vec::from_iter(counterfactual.map(Counterfactual::benefits));
        menu.best(|option, person| {
            let benefit =
                counterfactual.get(option).map_or(menu.benefits()[option][person], |benefits| benefits[person]);
            let cost = rule
                .and_then(Rule::prices)
                .unwrap_or(score.mean_costs())
                .get(option)
                .copied()
                .unwrap_or_else(|| menu.cost(option, person));
            if benefit > 0.0 { (benefit / cost).min(LARGEST) } else { benefit }
        })
    }
}
