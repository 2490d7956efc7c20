//! The plan of a whole study.

use benefair_benefit::Estimator;
use benefair_cohort::{Group, Pathway, nearest_name};
use benefair_table::{Decision, Outcome, Roles, StudyData, Table};

use super::columns::required;
use super::{Estimation, Limit, Sharing};
use crate::error::{Error, refuse};
use crate::{Job, Settings, Share};

pub(crate) struct StudyPlan {
    pub(crate) roles: Roles,
    decision: Decision,
    outcome: Outcome,
    pub(crate) estimator: Estimator,
    pub(crate) unfair: Unfair,
    pub(crate) sharing: Sharing,
    pub(crate) estimation: Estimation,
    given: Settings,
}

/// What the user deems unfair.
pub(crate) struct Unfair {
    pub(crate) pathway: Pathway,
    /// The group whose members keep their benefit.
    pub(crate) baseline: Group,
    /// Empty for all of them.
    pub(crate) mediators: Vec<String>,
}

impl StudyPlan {
    pub(crate) fn new(settings: &Settings) -> Result<StudyPlan, Error> {
        settings.check_for(Job::Run)?;
        let estimation = Estimation::new(settings)?;
        let estimator =
            Estimator::new(settings.learner()).folds(estimation.folds).seed(estimation.seed.child("benefit", 0));
        Ok(StudyPlan {
            roles: settings.roles()?,
            decision: settings.decision_in(required(&settings.decision, "decision", "tells who was treated")?),
            outcome: settings.outcome_in(required(&settings.outcome, "outcome", "holds the outcome")?),
            estimator: settings.propensity.into_iter().fold(estimator, Estimator::propensity),
            unfair: Unfair::new(settings)?,
            sharing: Sharing::new(settings),
            estimation,
            given: settings.clone(),
        })
    }

    /// Reads the cohort. From then on the plan spells every name as the table does.
    pub(crate) fn read(&mut self, table: &Table) -> Result<StudyData, Error> {
        let data = table.study(&self.roles, &self.decision, &self.outcome)?;
        let spell = |name: &String| spell_mediator(name, &self.roles.mediators, &data.origin.roles.mediators);
        self.unfair.mediators = self.unfair.mediators.iter().map(spell).collect::<Result<_, _>>()?;
        self.roles = data.origin.roles.clone();
        self.decision = data.decision.clone();
        self.outcome = data.outcome.clone();
        Ok(data)
    }

    /// The settings in force, for the results.
    pub(crate) fn record(&self) -> Settings {
        Settings {
            outcome: Some(self.outcome.column.clone()),
            budget: self.given.budget.or((self.sharing.limit == Limit::Current).then_some(Share::Current)),
            unfair_mediators: self.unfair.mediators.clone(),
            ..self.given.as_read(&self.roles, Some(&self.decision), Some(&self.outcome)).with_defaults(Job::Run)
        }
    }
}

impl Unfair {
    fn new(settings: &Settings) -> Result<Unfair, Error> {
        match settings.remove() {
            Pathway::Indirect if settings.mediators.is_empty() => {
                refuse("`remove=indirect` needs a pathway through mediators; name them with `mediators`")
            }
            Pathway::Direct if !settings.unfair_mediators.is_empty() => refuse(
                "`unfair-mediators` has no meaning when only the direct pathway is removed; \
                 add `remove=indirect` or `remove=total`",
            ),
            pathway => {
                Ok(Unfair { pathway, baseline: settings.baseline(), mediators: settings.unfair_mediators.clone() })
            }
        }
    }
}

/// `given` and `spelt` hold the mediators as the user and the table spell them, in the same order.
fn spell_mediator(name: &String, given: &[String], spelt: &[String]) -> Result<String, Error> {
    if let Some((_, spelt)) = given.iter().zip(spelt).find(|(given, spelt)| *given == name || *spelt == name) {
        return Ok(spelt.clone());
    }
    let nearest = nearest_name(name, spelt.iter().map(String::as_str));
    let hint = nearest.map_or("add it to them".to_owned(), |nearest| format!("did you mean {nearest:?}?"));
    refuse(format!("`unfair-mediators` names {name:?}, which is not among `mediators`; {hint}"))
}
