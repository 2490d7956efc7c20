//! Counts how often intervals hold the truth with several groups, and with several options.

use std::ops::Range;

use benefair::cohort::{Estimate, Gap, Pathway, Seed};
use benefair::scm::{Model, Units, World};
use benefair::table::Table;
use benefair::table::polars::prelude::Column;
use benefair::{Decided, Settings, Share, Study};

use crate::Result;
use crate::counts::{Calibration, Outcomes, Trial, frame, holds, warnings};

/// The units over which true means and gaps are taken, and the fewer on which saved policies are valued.
const EVERYONE: usize = 2_000_000;
const POPULATION: usize = 100_000;

/// Eight groups of unequal size that differ in nothing.
const ALIKE: &str = r#"
[roles]
protected = "group"
confounders = ["age"]
mediators = ["need"]
decision = "d"
outcome = "y"

[noise]
u_group = "uniform(0, 1)"
u_age = "normal(0, 1)"
u_need = "normal(0, 1)"
u_d = "logistic(0, 1)"
u_y = "normal(0, 1)"

[variables]
group.formula = "floor(8 * u_group * u_group)"
group.levels = ["a", "b", "c", "d", "e", "f", "g", "h"]
age = "u_age"
need = "0.3 * age + u_need"
d = "u_d < -0.8 + 0.5 * need + 0.2 * age"
y.formula = "d * (0.5 + 0.5 * need) - need + u_y"
y.mean = "d * (0.5 + 0.5 * need) - need"
"#;

/// A kind of cohort with more than two groups or more than one option.
#[derive(Debug, Clone, Copy)]
pub enum Many {
    /// The built-in `regions`, with a budget of 30% and the total pathway removed.
    Regions,
    /// The built-in `courses`, with its costs and 0.8 to spend per person.
    Courses,
    /// The same with no costs, and a budget of 40%.
    FreeCourses,
    /// Eight groups with no gap of any kind.
    Alike,
}

/// The kinds, with their names.
pub const MANY: [(&str, Many); 4] = [
    ("`regions`", Many::Regions),
    ("`courses`", Many::Courses),
    ("`courses`, no costs", Many::FreeCourses),
    ("8 groups alike", Many::Alike),
];

/// Some people, with their true values. Lists of lists have one for each option.
struct Known {
    groups: Vec<f64>,
    decisions: Vec<f64>,
    benefits: Vec<Vec<f64>>,
}

struct Truth {
    model: Model,
    settings: Settings,
    everyone: Known,
    /// For each group but the first. The decision's gap is known only if the decision is yes or no.
    decision_gaps: Vec<Gap<f64>>,
    /// For each option, the same in its benefit.
    benefit_gaps: Vec<Vec<Gap<f64>>>,
    population: (Table, Known),
}

impl Known {
    fn of(model: &Model, units: &Units) -> Result<Known> {
        let roles = model.roles().ok_or("the model has no roles")?;
        let benefit = |option: &String| Ok(units.oracle()?.of_option(option)?.benefit()?);
        Ok(Known {
            groups: units.values(&roles.protected, &World::factual())?,
            decisions: units.values(&roles.decision, &World::factual())?,
            benefits: model.options().iter().map(benefit).collect::<Result<_>>()?,
        })
    }

    /// Among one group, or everyone.
    fn mean(&self, group: Option<usize>, value: impl Fn(usize) -> f64) -> f64 {
        let rows = || (0..self.groups.len()).filter(|&row| group.is_none_or(|group| self.groups[row] == group as f64));
        rows().map(value).sum::<f64>() / rows().count() as f64
    }

    fn current_gain(&self, group: Option<usize>) -> f64 {
        self.mean(group, |row| (self.decisions[row] as usize).checked_sub(1).map_or(0.0, |own| self.benefits[own][row]))
    }

    fn gains(&self, decided: &Decided, first: usize) -> Vec<f64> {
        let chances = if decided.option.is_empty() {
            std::slice::from_ref(&decided.probability)
        } else {
            &decided.probability_by_option
        };
        let gain = |at: usize| {
            chances.iter().zip(&self.benefits).map(|(chances, benefits)| chances[at] * benefits[first + at]).sum()
        };
        (0..decided.probability.len()).map(gain).collect()
    }
}

impl Many {
    /// Studies one cohort of `rows` people for each seed.
    pub fn calibrate(self, rows: usize, seeds: Range<u64>) -> Result<Calibration> {
        let truth = self.truth()?;
        Calibration::of(seeds, |seed| truth.trial(rows, seed))
    }

    fn truth(self) -> Result<Truth> {
        let model = match self {
            Many::Regions => Model::built_in("regions")?,
            Many::Courses | Many::FreeCourses => Model::built_in("courses")?,
            Many::Alike => Model::parse(ALIKE)?,
        };
        let roles = model.roles().ok_or("the model has no roles")?.clone();
        let mut settings = Settings::default();
        (settings.protected, settings.reference) = (Some(roles.protected), Some(model.groups()[0].clone()));
        (settings.decision, settings.outcome) = (Some(roles.decision.clone()), Some(roles.outcome));
        (settings.confounders, settings.mediators, settings.bootstrap) = (roles.confounders, roles.mediators, Some(0));
        settings.options = if model.options().len() > 1 { model.options().to_vec() } else { Vec::new() };
        (settings.maxmin, settings.splits) = (true, crate::SPLITS);
        match self {
            Many::Regions => (settings.budget, settings.remove) = (Some(Share::Of(0.3)), Some(Pathway::Total)),
            Many::Courses => {
                (settings.cost, settings.spend_per_person) = (["1", "fee", "3"].map(String::from).to_vec(), Some(0.8))
            }
            Many::FreeCourses | Many::Alike => settings.budget = Some(Share::Of(0.4)),
        }

        let everyone = model.units(EVERYONE, Seed::new(0).child("everyone", 0))?;
        let population = model.units(POPULATION, Seed::new(0).child("population", 0))?;
        let others = model.groups()[1..]
            .iter()
            .map(|group| Ok(everyone.oracle()?.of_group(group)?))
            .collect::<Result<Vec<_>>>()?;
        let benefit_gaps =
            |option: &String| others.iter().map(|group| Ok(group.of_option(option)?.benefit_gap()?)).collect();
        let decision_gaps =
            others.iter().filter(|_| settings.options.is_empty()).map(|group| Ok(group.gap(&roles.decision)?));
        Ok(Truth {
            decision_gaps: decision_gaps.collect::<Result<_>>()?,
            benefit_gaps: model.options().iter().map(benefit_gaps).collect::<Result<_>>()?,
            everyone: Known::of(&model, &everyone)?,
            population: (
                Table::from_frame(&frame(&population)?, &settings.read_options())?,
                Known::of(&model, &population)?,
            ),
            model,
            settings,
        })
    }
}

impl Truth {
    fn trial(&self, rows: usize, seed: u64) -> Result<Trial> {
        let units = self.model.units(rows, Seed::new(seed))?;
        let mut settings = self.settings.clone();
        settings.seed = Some(seed);
        let study = benefair::run(&frame(&units)?, &settings)?;
        let results = &study.results;

        let mut coverage = Outcomes::new();
        let mut judge = |name: String, estimate: Option<Estimate>, truth: f64| {
            coverage.push((name, estimate.map(|own| holds(&own, truth))))
        };
        self.judge_benefits(&study, &mut judge);
        self.judge_gains(&study, &mut judge)?;

        let of_rates =
            results.policies.current.distribution.by_group.values().flat_map(|own| [own.p_value, own.spend_p_value]);
        let of_benefits = results.by_option.values().flat_map(|option| option.by_group.values()).map(|own| own.p_value);
        let claims_a_gap = of_rates.chain(of_benefits).flatten().any(|p| p < 0.05);
        let first = results.by_option[0].average_benefit.ok_or("the first option has no average benefit")?;
        Ok(Trial {
            coverage,
            rejections: vec![
                ("heterogeneity".to_owned(), Some(results.heterogeneity.is_found())),
                ("some gap, after Holm's correction".to_owned(), Some(claims_a_gap)),
            ],
            warnings: warnings(results),
            error: first.estimate - self.everyone.mean(None, |row| self.everyone.benefits[0][row]),
            errors: Vec::new(),
            std_error: first.std_error,
            share_of_best: Some(self.share_of_best(&units, &study)?),
        })
    }

    /// A name that ends in a colon and a detail is one cell of the row that its start names.
    fn judge_benefits(&self, study: &Study, judge: &mut impl FnMut(String, Option<Estimate>, f64)) {
        let (results, groups) = (&study.results, self.model.groups());
        for (at, (name, option)) in results.by_option.iter().enumerate() {
            let average = |group| self.everyone.mean(group, |row| self.everyone.benefits[at][row]);
            judge(format!("average benefit: {name}"), option.average_benefit, average(None));
            for (index, group) in groups.iter().enumerate() {
                judge(
                    format!("a group's average benefit: {name}, {group}"),
                    option.by_group[group].average_benefit,
                    average(Some(index)),
                );
            }
        }
        let mut judge_gap = |of: &str, detail: &str, found: Option<Gap>, truth: &Gap<f64>| {
            for (at, (part, &truth)) in truth.parts().into_iter().enumerate() {
                judge(format!("{of} gap, {part}: {detail}"), found.map(|gap| *gap.parts()[at].1), truth);
            }
        };
        for (group, truth) in groups[1..].iter().zip(&self.decision_gaps) {
            judge_gap("decision", group, results.policies.current.distribution.by_group[group].gap, truth);
        }
        for ((name, option), truths) in results.by_option.iter().zip(&self.benefit_gaps) {
            for (group, truth) in groups[1..].iter().zip(truths) {
                judge_gap("benefit", &format!("{name}, {group}"), option.by_group[group].benefit_gap, truth);
            }
        }
    }

    fn judge_gains(&self, study: &Study, judge: &mut impl FnMut(String, Option<Estimate>, f64)) -> Result<()> {
        let ((table, population), mut gains) = (&self.population, [const { Vec::new() }; 4]);
        study.policy.apply(table, &Settings::default(), |batch| {
            for (gains, decided) in
                gains.iter_mut().zip([Some(&batch.bf), batch.cf.as_ref(), batch.ut.as_ref(), batch.mm.as_ref()])
            {
                gains.extend(decided.iter().flat_map(|decided| population.gains(decided, batch.rows[0])));
            }
            Ok(())
        })?;
        let groups = || self.model.groups().iter().enumerate();
        let now = &study.results.policies.current;
        judge("gain: current".to_owned(), Some(now.gains.gain), self.everyone.current_gain(None));
        for (index, group) in groups() {
            judge(
                format!("a group's gain: current, {group}"),
                now.distribution.by_group[group].gain,
                self.everyone.current_gain(Some(index)),
            );
        }
        for ((name, policy), gains) in study.results.policies.iter().skip(1).zip(&gains) {
            let mut both = |whose: &str, detail: &str, [gain, over_current]: [Option<Estimate>; 2], group| {
                let truth = population.mean(group, |row| gains[row]);
                judge(format!("{whose}gain: {detail}"), gain, truth);
                judge(
                    format!("{whose}gain over current: {detail}"),
                    over_current,
                    truth - population.current_gain(group),
                );
            };
            both("", name, [Some(policy.gains.gain), Some(policy.gains.gain_over_current)], None);
            for (index, group) in groups() {
                let own = &policy.distribution.by_group[group];
                both("a group's ", &format!("{name}, {group}"), [own.gain, own.gain_over_current], Some(index));
            }
        }
        Ok(())
    }

    /// What `bf` truly gains among the people studied, over what the same budget would gain on their true benefits.
    fn share_of_best(&self, units: &Units, study: &Study) -> Result<f64> {
        let (known, mut table, mut settings) = (Known::of(&self.model, units)?, frame(units)?, Settings::default());
        let columns = Vec::from_iter((0..known.benefits.len()).map(|option| format!("true_{option}")));
        for (name, benefits) in columns.iter().zip(&known.benefits) {
            table.with_column(Column::new(name.into(), benefits))?;
        }
        (settings.protected, settings.benefit) = (self.settings.protected.clone(), Some(columns.join(",")));
        (settings.budget, settings.spend_per_person) = (self.settings.budget, self.settings.spend_per_person);
        settings.cost.clone_from(&self.settings.cost);
        let (best, _) = benefair::allocate(&Table::from_frame(&table, &settings.read_options())?, &settings)?;
        let gains = known.gains(&study.decisions.bf, 0);
        Ok(known.mean(None, |row| gains[row]) / best.policies.bf.predicted_gain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One cohort's intervals move together, so the bounds are wide.
    #[test]
    fn with_several_groups_or_options_intervals_hold_and_the_policy_is_near_the_best() -> Result<()> {
        for kind in [Many::Regions, Many::Courses] {
            let found = kind.calibrate(4_000, 1..13)?;
            let (hits, trials) =
                found.coverage.iter().fold((0, 0), |sum, count| (sum.0 + count.hits, sum.1 + count.trials));
            assert!(
                trials > 500 && (0.88..0.995).contains(&(hits as f64 / trials as f64)),
                "{kind:?}: {hits} of {trials}"
            );
            assert!(found.shares_of_best.iter().all(|&share| share > 0.85), "{kind:?}: {:?}", found.shares_of_best);
        }
        Ok(())
    }
}
