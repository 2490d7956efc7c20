//! Worlds in which outcomes are missing or censored, and a trial whose chances differ by site.

use std::ops::Range;

use benefair::cohort::{Measure, Pathway};
use benefair::scm::Model;
use benefair::{MissingOutcomes, Settings};

use crate::Result;
use crate::counts::Calibration;
use crate::coverage::{EVERYONE, Truth, settings_for};

/// The sites that treat most also do best, and are not among the covariates.
const STRATIFIED: &str = r#"
[roles]
protected = "sex"
confounders = ["age"]
mediators = ["need"]
decision = "d"
outcome = "y"

[noise]
u_sex = "bernoulli(0.5)"
u_age = "normal(0, 1)"
u_need = "normal(0, 1)"
u_site = "categorical(0.25, 0.25, 0.25, 0.25)"
u_d = "uniform(0, 1)"
u_y = "normal(0, 1.5)"

[variables]
sex = "u_sex"
age = "u_age"
need = "0.3 * age + 0.4 * sex + u_need"
chance = "0.2 + 0.2 * u_site"
d = "u_d < chance"
y.formula = "d * (1 + 0.8 * need) - need + u_site + u_y"
y.mean = "d * (1 + 0.8 * need) - need + 1.5"
"#;

/// A kind of cohort, and how it is studied.
#[derive(Debug, Clone, Copy)]
pub enum Unknown {
    /// The built-in `survey`, adjusting for those without an outcome.
    Survey,
    /// The same, leaving them out.
    SurveyDropped,
    /// The built-in `relapse`, for the chance of none by day 730.
    Survival,
    /// The same, leaving out the censored.
    SurvivalDropped,
    /// The same world, for the days without relapse up to then.
    Time,
    /// A trial with a column of known chances.
    Stratified,
}

/// The kinds, with their names.
pub const UNKNOWN: [(&str, Unknown); 6] = [
    ("`survey`", Unknown::Survey),
    ("`survey`, dropped", Unknown::SurveyDropped),
    ("`relapse`", Unknown::Survival),
    ("`relapse`, dropped", Unknown::SurvivalDropped),
    ("`relapse`, time", Unknown::Time),
    ("trial by site", Unknown::Stratified),
];

impl Unknown {
    /// Studies one cohort of `rows` people for each seed, with a budget of 30%.
    pub fn calibrate(self, rows: usize, seeds: Range<u64>) -> Result<Calibration> {
        let model = self.model()?;
        let mut settings = settings_for(&model, 0.3, Pathway::Direct)?;
        match self {
            Unknown::Survey => settings.missing_outcomes = Some(MissingOutcomes::Adjust),
            Unknown::Survival => follow(&mut settings, Measure::Survival),
            Unknown::Time => follow(&mut settings, Measure::Time),
            Unknown::Stratified => settings.propensity_column = Some("chance".to_owned()),
            Unknown::SurveyDropped | Unknown::SurvivalDropped => {}
        }
        // With no stated mean, each true benefit is an integral.
        let everyone = if matches!(self, Unknown::Time) { EVERYONE / 10 } else { EVERYONE };
        let truth = Truth::new(model, settings, rows, everyone)?;
        Calibration::of(seeds, |seed| truth.trial(rows, seed))
    }

    fn model(self) -> Result<Model> {
        Ok(match self {
            Unknown::Survey | Unknown::SurveyDropped => Model::built_in("survey")?,
            Unknown::Survival | Unknown::SurvivalDropped => Model::built_in("relapse")?,
            Unknown::Time => {
                let lines = include_str!("../crates/scm/models/relapse.toml").lines();
                let text = Vec::from_iter(lines.filter(|line| !line.starts_with("well_at_730"))).join("\n");
                Model::parse(&(text.replace("well_at_730", "days_well") + "\ndays_well = \"min(_relapse, 730)\""))?
            }
            Unknown::Stratified => Model::parse(STRATIFIED)?,
        })
    }
}

fn follow(settings: &mut Settings, measure: Measure) {
    (settings.outcome, settings.time, settings.event) = (None, Some("days".to_owned()), Some("relapsed".to_owned()));
    (settings.horizon, settings.measure) = (Some(730.0), Some(measure));
}
