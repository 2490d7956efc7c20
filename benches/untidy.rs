//! Untidy cohorts with known answers: many sites, dates, rare events, a small group and mostly-zero amounts.
//!
//! In each, the benefit is the same for everyone, and the group does not change the chance of treatment.

use std::f64::consts::TAU;

use benefair::cohort::{Estimate, Gap, Seed};
use benefair::table::Table;
use benefair::table::polars::df;
use benefair::table::polars::prelude::DataFrame;
use benefair::{Settings, Share};
use rand::{Rng, RngExt};

use crate::Result;
use crate::counts::{Calibration, Trial, holds, warnings};

/// A kind of cohort.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Untidy {
    /// This many sites of one size, each of which sways both the decision and the outcome.
    Sites(usize),
    /// 40 such sites, named as both a confounder and the cluster.
    SiteIsCluster,
    /// 400 sites whose sizes follow Zipf's law, and which also sway the group and the severity.
    SkewedSites,
    /// Both treatment and outcome rise over 900 days, which are written like `04Feb2021`.
    Dates,
    /// 5% are treated, and 0.4% have the event whatever the decision.
    RareOutcome,
    /// The same, but treatment triples the risk.
    RareHarm,
    /// One group has 2% of the people, and 8% of everyone have the event.
    SmallGroup,
    /// 10% are treated, one group has 10% of the people, and 97% of the amounts are zero.
    MostlyZero,
}

/// Each kind, with its heading.
pub const UNTIDY: [(&str, Untidy); 10] = [
    ("40 sites", Untidy::Sites(40)),
    ("150 sites", Untidy::Sites(150)),
    ("400 sites", Untidy::Sites(400)),
    ("site is cluster", Untidy::SiteIsCluster),
    ("skewed sites", Untidy::SkewedSites),
    ("dates", Untidy::Dates),
    ("rare outcome", Untidy::RareOutcome),
    ("rare harm", Untidy::RareHarm),
    ("small group", Untidy::SmallGroup),
    ("mostly zero", Untidy::MostlyZero),
];

struct Person {
    in_x1: bool,
    /// The site or the date.
    setting: String,
    severity: f64,
    treated: bool,
    outcome: f64,
}

fn normal(rng: &mut impl Rng) -> f64 {
    (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt() * (TAU * rng.random::<f64>()).cos()
}

fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// The days of 2019 onwards, in years whose months all have 28 days.
fn date(day: usize) -> String {
    const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    format!("{:02}{}{}", day % 28 + 1, MONTHS[day / 28 % 12], 2019 + day / 336)
}

impl Untidy {
    fn rows(self) -> usize {
        if self == Untidy::Dates { 2_000 } else { 4_000 }
    }

    fn sites(self) -> usize {
        match self {
            Untidy::Sites(sites) => sites,
            Untidy::SiteIsCluster => 40,
            Untidy::SkewedSites => 400,
            _ => 1,
        }
    }

    fn benefit(self) -> f64 {
        if self == Untidy::RareHarm { -0.008 } else { 0.0 }
    }

    fn person(self, qualities: &[f64], rng: &mut impl Rng) -> Person {
        let site = match self {
            Untidy::SkewedSites => (qualities.len() as f64 + 1.0).powf(rng.random()) as usize - 1,
            _ => rng.random_range(0..qualities.len()),
        };
        let (quality, severity, noise) = (qualities[site], normal(rng), normal(rng));
        let mut person =
            Person { in_x1: rng.random(), setting: format!("s{site}"), severity, treated: false, outcome: 0.0 };
        match self {
            Untidy::Sites(_) | Untidy::SiteIsCluster => {
                person.treated = rng.random_bool(logistic(quality));
                person.outcome = quality - 0.5 * severity + noise;
            }
            Untidy::SkewedSites => {
                person.in_x1 = rng.random_bool(logistic(0.7 * quality));
                person.severity += 0.5 * quality;
                person.treated = rng.random_bool(logistic(0.6 * quality + 0.5 * person.severity));
                person.outcome = 1.5 * quality - 0.5 * person.severity + noise;
            }
            Untidy::Dates => {
                let day = rng.random_range(0..900);
                let trend = (day as f64 - 450.0) / 260.0;
                (person.setting, person.treated, person.outcome) =
                    (date(day), rng.random_bool(logistic(trend)), trend + noise);
            }
            Untidy::RareOutcome | Untidy::RareHarm => {
                person.treated = rng.random_bool(0.05);
                person.outcome = f64::from(rng.random_bool(0.004 - self.benefit() * f64::from(person.treated)));
            }
            Untidy::SmallGroup => {
                (person.in_x1, person.treated) =
                    (rng.random_bool(0.02), rng.random_bool(logistic(0.5 * severity - 0.5)));
                person.outcome = f64::from(rng.random_bool(logistic(0.5 * severity - 2.55)));
            }
            Untidy::MostlyZero => {
                (person.in_x1, person.treated) = (rng.random_bool(0.1), rng.random_bool(0.1));
                person.outcome = if rng.random_bool(0.03) { 1_000.0 * noise.exp() } else { 0.0 };
            }
        }
        person
    }

    /// One cohort.
    pub fn frame(self, seed: u64) -> Result<DataFrame> {
        let mut rng = Seed::new(seed).stream("untidy", 0);
        let qualities: Vec<f64> = (0..self.sites()).map(|_| normal(&mut rng)).collect();
        let people: Vec<Person> = (0..self.rows()).map(|_| self.person(&qualities, &mut rng)).collect();
        Ok(df!(
            "group" => Vec::from_iter(people.iter().map(|person| person.in_x1)),
            "age" => Vec::from_iter(people.iter().map(|_| 60.0 + 10.0 * normal(&mut rng))),
            "setting" => Vec::from_iter(people.iter().map(|person| person.setting.as_str())),
            "severity" => Vec::from_iter(people.iter().map(|person| person.severity)),
            "treated" => Vec::from_iter(people.iter().map(|person| person.treated)),
            "outcome" => Vec::from_iter(people.iter().map(|person| person.outcome)),
        )?)
    }

    /// The settings that a study and a decomposition share.
    fn roles(self, seed: u64) -> Settings {
        let mut settings = Settings::default();
        (settings.protected, settings.mediators) = (Some("group".into()), vec!["severity".into()]);
        let has_setting = self.sites() > 1 || self == Untidy::Dates;
        settings.confounders = ["age"].into_iter().chain(has_setting.then_some("setting")).map(String::from).collect();
        settings.cluster = (self == Untidy::SiteIsCluster).then(|| "setting".into());
        settings.lower_is_better = !has_setting;
        (settings.seed, settings.bootstrap) = (Some(seed), Some(0));
        settings
    }

    fn trial(self, seed: u64) -> Result<Trial> {
        let (frame, mut study, mut decomposition) = (self.frame(seed)?, self.roles(seed), self.roles(seed));
        (study.decision, study.outcome, study.budget) =
            (Some("treated".into()), Some("outcome".into()), Some(Share::Of(0.3)));
        study.splits = crate::SPLITS;
        decomposition.target = Some("outcome".into());
        let results = benefair::run(&frame, &study)?.results;
        let outcome_gap =
            benefair::decompose(&Table::from_frame(&frame, &decomposition.read_options())?, &decomposition)?.gap;

        let mut coverage = Vec::new();
        let mut judge = |name: &str, estimate: &Estimate, truth: Option<f64>| {
            coverage.push((name.to_owned(), truth.map(|truth| holds(estimate, truth))));
        };
        let (benefit, current, bf) = (self.benefit(), &results.policies.current, &results.policies.bf);
        judge("average benefit", &results.average_benefit, Some(benefit));
        judge("`current` gain", &current.gains.gain, Some(benefit * current.rates.rate));
        judge("`bf` gain", &bf.gains.gain, Some(benefit * bf.rates.rate));
        judge(
            "`bf` gain over current",
            &bf.gains.gain_over_current,
            Some(benefit * (bf.rates.rate - current.rates.rate)),
        );
        judge("`bf` gain over a lottery", &bf.gains.gain_over_random, Some(0.0));
        let gaps: [(&str, &Gap); 3] =
            [("benefit", &results.benefit_gap), ("decision", &current.gap), ("outcome", &outcome_gap)];
        for (target, gap) in gaps {
            for (effect, estimate) in gap.parts() {
                // Where sites sway the group, these gaps are real, and as large as the sites drawn make them.
                let is_real =
                    self == Untidy::SkewedSites && target != "benefit" && ["total", "spurious"].contains(&effect);
                judge(&format!("{target} gap, {effect}"), estimate, (!is_real).then_some(0.0));
            }
        }
        let rejections = vec![("heterogeneity".to_owned(), Some(results.heterogeneity.is_found()))];
        Ok(Trial {
            coverage,
            rejections,
            warnings: warnings(&results),
            error: results.average_benefit.estimate - benefit,
            errors: Vec::new(),
            std_error: results.average_benefit.std_error,
            share_of_best: None,
        })
    }

    /// Studies one cohort for each seed.
    pub fn calibrate(self, seeds: std::ops::Range<u64>) -> Result<Calibration> {
        Calibration::of(seeds, |seed| self.trial(seed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At 95%, five or more of ten intervals miss with a chance of 1 in 16,000.
    #[test]
    fn intervals_hold_on_untidy_cohorts() -> Result<()> {
        for kind in
            [Untidy::Sites(400), Untidy::SiteIsCluster, Untidy::SkewedSites, Untidy::RareOutcome, Untidy::MostlyZero]
        {
            for count in kind.calibrate(1..11)?.coverage {
                assert!(count.trials - count.hits <= 4, "{kind:?}: {count:?}");
            }
        }
        Ok(())
    }
}
