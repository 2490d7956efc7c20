//! The plan of a whole study.

use benefair_benefit::{Estimator, Splits};
use benefair_cohort::{Cost, Costs, Covariate, Pathway, nearest_name};
use benefair_table::{Decision, Observation, Origin, Outcome, Roles, StudyData, Table};

use super::columns::required;
use super::{Also, Estimation, Limit, OwnPlan, Rationing};
use crate::error::{Error, refuse};
use crate::recipes::ADVISED;
use crate::results::words::quoted_list;
use crate::{Job, Settings, Share};

pub(crate) struct StudyPlan {
    pub(crate) roles: Roles,
    decision: Decision,
    /// The outcome, or else the event.
    outcome: Outcome,
    observation: Observation,
    pub(crate) estimator: Estimator,
    pub(crate) unfair: Unfair,
    pub(crate) rationing: Rationing,
    pub(crate) own: OwnPlan,
    /// In the order of the data's other outcomes.
    pub(crate) also: Vec<Also>,
    pub(crate) gamma: Option<f64>,
    /// Whether the budget counts the extra use of offers.
    pub(crate) charges_use: bool,
    /// The name of the ranking that the advice starts from.
    pub(crate) ranking: &'static str,
    /// The policy for the first page, in place of the advised one.
    pub(crate) presented: Option<String>,
    pub(crate) estimation: Estimation,
    given: Settings,
}

/// What the user deems unfair.
pub(crate) struct Unfair {
    pub(crate) pathway: Pathway,
    /// The group whose members keep their benefit.
    pub(crate) baseline: usize,
    /// Empty for all of them.
    pub(crate) mediators: Vec<String>,
}

impl StudyPlan {
    pub(crate) fn new(settings: &Settings, table: &Table) -> Result<StudyPlan, Error> {
        settings.check_for(Job::Run)?;
        let settings = &settings.spelt_as_in(table)?;
        let estimation = Estimation::new(settings)?;
        let estimator = Estimator::new(settings.learner())
            .folds(estimation.folds)
            .splits(settings.splits.map_or(Splits::ForJudging, Splits::Exactly))
            .seed(estimation.seed.child("benefit", 0));
        let roles = settings.roles()?;
        let decision = settings.decision_in(required(&settings.decision, "decision", "tells who was treated")?);
        let (outcome, observation) = settings.observed()?;
        let unfair = Unfair::new(settings)?;
        let rationing =
            Rationing::new(settings, !settings.cost.is_empty() || doses_cost(settings) || settings.charges_use())?;
        let own = OwnPlan::new(settings, &rationing, table)?;
        let presented = settings.policy.clone().filter(|name| name != ADVISED);
        presented.iter().try_for_each(|name| own.check_presented(name))?;
        Ok(StudyPlan {
            roles,
            decision,
            outcome,
            observation,
            estimator: settings.propensity.into_iter().fold(estimator, Estimator::propensity),
            unfair,
            rationing,
            own,
            also: settings.other_outcomes()?,
            gamma: settings.gamma,
            charges_use: settings.charges_use(),
            ranking: settings.best_ranking(),
            presented,
            estimation,
            given: settings.clone(),
        })
    }

    /// Reads the cohort. From then on the plan spells every name as the table does.
    pub(crate) fn read(&mut self, table: &Table) -> Result<StudyData, Error> {
        let mut data = table.study_as(&self.roles, &self.decision, &self.outcome, &self.observation)?;
        self.own.check_scores(data.cohort.people())?;
        let spell = |name: &String| spell_mediator(name, &self.roles.mediators, &data.origin.roles.mediators);
        self.unfair.mediators = self.unfair.mediators.iter().map(spell).collect::<Result<_, _>>()?;
        self.roles = data.origin.roles.clone();
        self.decision = data.decision.clone();
        self.outcome = data.outcome.clone();
        self.observation = data.observation.clone();
        if let Some(name) = &self.given.baseline_group {
            self.unfair.baseline = find_group(name, &data.origin)?;
        } else if self.unfair.baseline == 1 && data.origin.groups.len() > 2 {
            return refuse("there are more than two groups, so name the `baseline` in place of x1");
        }
        let doses = data.doses.as_ref().map(|means| Vec::from_iter(means[1..].iter().map(|mean| mean - means[0])));
        let per_use = (self.charges_use && data.costs.is_none()).then(|| vec![1.0; data.cohort.received().options()]);
        if let Some(each) = doses.clone().filter(|_| doses_cost(&self.given)).or(per_use) {
            data.costs = Some(Costs::new(each.iter().copied().map(Cost::Same).collect(), data.origin.rows.len())?);
            data.schema = data.schema.with_costs(each.iter().map(f64::to_string).collect());
        }
        self.estimator = self.estimator.clone().doses(doses);
        if !data.propensities.is_empty() {
            let each = data.propensities.iter().map(|chances| Covariate::numeric("propensity", chances.clone()));
            self.estimator = self.estimator.clone().propensities(each.collect::<Result<_, _>>()?);
        }
        Ok(data)
    }

    /// The one option of a yes-or-no decision is named after the values that mean treated.
    pub(crate) fn option_names(&self) -> Vec<String> {
        let Decision { options, treated, .. } = &self.decision;
        if options.is_empty() { vec![treated.join(" or ")] } else { options.clone() }
    }

    /// Whether each cost is the same for everyone, or a confounder or a mediator.
    pub(crate) fn costs_are_covariates(&self) -> bool {
        let Roles { costs, confounders, mediators, .. } = &self.roles;
        costs.iter().all(|cost| cost.parse::<f64>().is_ok() || confounders.contains(cost) || mediators.contains(cost))
    }

    /// An error about an option, with its name.
    pub(crate) fn reword(&self, error: benefair_benefit::Error) -> Error {
        let benefair_benefit::Error::OptionInOneFold { option } = error else { return error.into() };
        let name = &self.option_names()[option];
        Error::Settings(format!(
            "{name:?} was given in too few clusters to be checked; leave it out of `options`, or use a finer `cluster`"
        ))
    }

    /// The settings in force, for the results.
    pub(crate) fn record(&self) -> Settings {
        let is_current = self.rationing.limit.is_current()
            && self.given.cost.is_empty()
            && self.given.doses.is_empty()
            && !self.charges_use;
        let settings =
            self.given.as_read(&self.roles, Some(&self.decision), Some(&self.outcome)).with_defaults(Job::Run);
        let (timing, column) = (self.observation.timing.as_ref(), Some(self.outcome.column.clone()));
        let (outcome, event) = if timing.is_some() { (None, column) } else { (column, None) };
        Settings {
            baseline: settings.baseline.filter(|_| settings.baseline_group.is_none()),
            outcome,
            event,
            time: timing.map(|timing| timing.column.clone()),
            measure: timing.map(|timing| timing.measure),
            budget: self.given.budget.or(is_current.then_some(Share::Current)),
            unfair_mediators: self.unfair.mediators.clone(),
            ..settings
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
            pathway => Ok(Unfair {
                pathway,
                baseline: settings.baseline().index(),
                mediators: settings.unfair_mediators.clone(),
            }),
        }
    }
}

/// Whether a dose's bands cost their doses, as they do unless there are other costs, their use is counted, or the limits
/// count only people.
fn doses_cost(settings: &Settings) -> bool {
    let limit = Limit::new(settings);
    !settings.doses.is_empty()
        && settings.cost.is_empty()
        && settings.take_up.is_none()
        && (limit.counts_money() || !limit.counts_people())
}

/// A group by its name or, of two, by any of its values.
fn find_group(name: &str, origin: &Origin) -> Result<usize, Error> {
    let of_two = [&origin.roles.x0, &origin.roles.x1].into_iter().enumerate();
    let of_two = of_two.flat_map(|(group, values)| values.iter().map(move |value| (group, value)));
    let known = Vec::from_iter(origin.groups.iter().enumerate().chain(of_two));
    if let Some((group, _)) = known.iter().find(|(_, known)| known.to_lowercase() == name.trim().to_lowercase()) {
        return Ok(*group);
    }
    let names = quoted_list(known.iter().map(|(_, known)| known.as_str()));
    refuse(format!("`baseline` is {name:?}, which is not a group; choose from {names}"))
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
