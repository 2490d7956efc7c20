//! Counts how often a study's 95% intervals hold the truth, and how often its tests reject.

use benefair::cohort::{Estimate, Gap, Pathway, Sampling, Seed};
use benefair::policy::{Audit, Gains, Pool};
use benefair::scm::{Model, World};
use benefair::table::Table;
use benefair::{Settings, Share, Study};

use crate::Result;
use crate::counts::{Calibration, Outcomes, Trial, frame, holds, warnings};

/// The built-in models, each with its budget and the pathway removed.
pub const WORLDS: [(&str, f64, Pathway); 3] =
    [("surgery", 0.5, Pathway::Total), ("icu", 0.15, Pathway::Total), ("flat", 0.3, Pathway::Direct)];

/// The units over which true means are taken.
pub(crate) const EVERYONE: usize = 4_000_000;

/// A known world, and a large sample of it on which saved policies are valued.
pub(crate) struct Truth {
    model: Model,
    settings: Settings,
    average_benefit: f64,
    decision_gap: Gap<f64>,
    benefit_gap: Gap<f64>,
    current_rate: f64,
    current_gain: f64,
    population: Table,
    benefits: Vec<f64>,
    /// The best policy's chances in the population, and the errors of its rate and its gain over a lottery there.
    best: (Vec<f64>, [f64; 2]),
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The mean of the chances, and their covariance with the benefits, which is the gain over a lottery.
fn value(chances: &[f64], benefits: &[f64]) -> [f64; 2] {
    let average = mean(benefits.iter().copied());
    [
        mean(chances.iter().copied()),
        mean(chances.iter().zip(benefits).map(|(chance, benefit)| chance * (benefit - average))),
    ]
}

/// The default study of a model, without the bootstrap.
pub(crate) fn settings_for(model: &Model, budget: f64, pathway: Pathway) -> Result<Settings> {
    let roles = model.roles().ok_or("the model has no roles")?.clone();
    let mut settings = Settings::default();
    (settings.protected, settings.decision, settings.outcome) =
        (Some(roles.protected), Some(roles.decision), Some(roles.outcome));
    (settings.confounders, settings.mediators) = (roles.confounders, roles.mediators);
    (settings.budget, settings.remove, settings.bootstrap) = (Some(Share::Of(budget)), Some(pathway), Some(0));
    settings.splits = crate::SPLITS;
    Ok(settings)
}

impl Truth {
    /// True means are taken over `units`.
    pub(crate) fn new(model: Model, settings: Settings, rows: usize, units: usize) -> Result<Truth> {
        let (Some(Share::Of(budget)), Some(decision)) = (settings.budget, &settings.decision) else {
            return Err("the settings need a budget and a decision".into());
        };
        let everyone = model.units(units, Seed::new(0).child("everyone", 0))?;
        let (oracle, decisions) = (everyone.oracle()?, everyone.values(decision, &World::factual())?);
        let population = model.units(10 * rows, Seed::new(0).child("population", 0))?;
        let (all_benefits, benefits) = (oracle.benefit()?, population.oracle()?.benefit()?);
        let mut sorted = all_benefits.clone();
        let threshold = *sorted.select_nth_unstable_by(((1.0 - budget) * units as f64) as usize, f64::total_cmp).1;
        let best =
            |benefits: &[f64]| Vec::from_iter(benefits.iter().map(|&benefit| f64::from(benefit > threshold + 1e-9)));
        let (here, everywhere) = (value(&best(&benefits), &benefits), value(&best(&all_benefits), &all_benefits));
        Ok(Truth {
            average_benefit: mean(all_benefits.iter().copied()),
            decision_gap: oracle.gap(decision)?,
            benefit_gap: oracle.benefit_gap()?,
            current_rate: mean(decisions.iter().copied()),
            current_gain: mean(all_benefits.iter().zip(&decisions).map(|(benefit, treated)| benefit * treated)),
            best: (best(&benefits), [0, 1].map(|at| here[at] - everywhere[at])),
            population: Table::from_frame(&frame(&population)?, &settings.read_options())?,
            benefits,
            model,
            settings,
        })
    }

    /// The rate of each saved policy in the population, and its true gain over a lottery.
    fn values(&self, study: &Study) -> Result<[(f64, f64); 3]> {
        let mut chances = [const { Vec::new() }; 3];
        study.policy.apply(&self.population, &Settings::default(), |batch| {
            for (all, decided) in chances.iter_mut().zip([Some(&batch.bf), batch.cf.as_ref(), batch.ut.as_ref()]) {
                all.extend(decided.iter().flat_map(|decided| decided.probability.iter().copied()));
            }
            Ok(())
        })?;
        // One population serves every cohort, so its own error would shift them all. The best policy's
        // error there is known, and is taken off in proportion to the likeness of the two policies.
        let (best, errors) = &self.best;
        Ok(chances.map(|chances| {
            let likeness = value(&chances, best)[1] / value(best, best)[1].max(f64::MIN_POSITIVE);
            let [rate, over_lottery] = value(&chances, &self.benefits);
            (rate - likeness * errors[0], over_lottery - likeness * errors[1])
        }))
    }

    pub(crate) fn trial(&self, rows: usize, seed: u64) -> Result<Trial> {
        let units = self.model.units(rows, Seed::new(seed))?;
        let mut settings = self.settings.clone();
        settings.seed = Some(seed);
        let study = benefair::run(&frame(&units)?, &settings)?;
        let results = &study.results;

        let (mut coverage, mut errors) = (Outcomes::new(), Vec::new());
        let mut judge = |name: String, estimate: &Estimate, truth: f64| {
            // No confounders leave no spurious effect, and the current decisions gain nothing over themselves.
            let zero_by_construction = name == "`current` gain over current"
                || (name.ends_with("spurious") && settings.confounders.is_empty());
            errors.push([estimate.estimate - truth, estimate.std_error]);
            coverage.push((name, (!zero_by_construction).then(|| holds(estimate, truth))));
        };
        judge("average benefit".to_owned(), &results.average_benefit, self.average_benefit);
        let gaps = [
            ("decision", &results.policies.current.gap, &self.decision_gap),
            ("benefit", &results.benefit_gap, &self.benefit_gap),
        ];
        for (target, estimates, truths) in gaps {
            for ((effect, estimate), (_, &truth)) in estimates.parts().into_iter().zip(truths.parts()) {
                judge(format!("{target} gap, {effect}"), estimate, truth);
            }
        }
        let [bf, cf, ut] =
            self.values(&study)?.map(|(rate, over_lottery)| (rate, over_lottery + rate * self.average_benefit));
        for ((name, policy), (rate, truth)) in
            results.policies.parts().into_iter().zip([(self.current_rate, self.current_gain), bf, cf, ut])
        {
            let Gains { gain, gain_over_current, gain_over_random, .. } = &policy.gains;
            judge(format!("`{name}` gain"), gain, truth);
            judge(format!("`{name}` gain over current"), gain_over_current, truth - self.current_gain);
            judge(format!("`{name}` gain over a lottery"), gain_over_random, truth - rate * self.average_benefit);
        }
        judge("price of fairness, `cf`".to_owned(), &results.price_of_fairness.cf, bf.1 - cf.1);
        judge("price of fairness, `ut`".to_owned(), &results.price_of_fairness.ut, bf.1 - ut.1);

        let (people, benefits) = (units.people()?, units.oracle()?.benefit()?);
        let pool = Pool::new(people.groups(), &benefits, &Sampling::uniform(rows))?;
        let decision = settings.decision.as_deref().unwrap_or_default();
        let rejects = |audit: &Audit| audit.p_value.map(|p| p < 0.05);
        let rejections = [
            ("heterogeneity", Some(results.heterogeneity.is_found())),
            (
                "fairness of the current decisions, on the true benefit",
                rejects(&Audit::new(&pool, &units.values(decision, &World::factual())?)?),
            ),
            (
                "fairness of the current decisions, on the fitted benefit",
                rejects(&results.policies.current.benefit_fairness),
            ),
            (
                "the same, allowing for the fitted benefit's error",
                results.policies.current.benefit_fairness.p_value_for_true_benefit.map(|p| p < 0.05),
            ),
            ("fairness of `bf`", rejects(&results.policies.bf.benefit_fairness)),
        ];
        Ok(Trial {
            coverage,
            rejections: rejections.map(|(name, outcome)| (name.to_owned(), outcome)).to_vec(),
            warnings: warnings(results),
            error: results.average_benefit.estimate - self.average_benefit,
            std_error: results.average_benefit.std_error,
            errors,
            share_of_best: None,
        })
    }
}

/// Studies one cohort of `rows` people for each seed.
pub fn calibrate(world: (&str, f64, Pathway), rows: usize, seeds: std::ops::Range<u64>) -> Result<Calibration> {
    let (name, budget, pathway) = world;
    let model = Model::built_in(name)?;
    let truth = Truth::new(model.clone(), settings_for(&model, budget, pathway)?, rows, EVERYONE)?;
    Calibration::of(seeds, |seed| truth.trial(rows, seed))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One cohort's intervals move together, so the bounds are those of about 150 independent trials.
    #[test]
    fn intervals_hold_the_truth_about_95_times_in_100() -> Result<()> {
        let (mut hits, mut trials) = (0, 0);
        for world in WORLDS {
            for count in calibrate(world, 2_000, 1..21)?.coverage {
                assert!(count.trials - count.hits <= 6, "{}: {count:?}", world.0);
                (hits, trials) = (hits + count.hits, trials + count.trials);
            }
        }
        let share = hits as f64 / trials as f64;
        assert!(trials > 1_000 && (0.90..0.99).contains(&share), "{hits} of {trials}");
        Ok(())
    }
}
