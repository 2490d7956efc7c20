//! Each value's range, and whether the values fit together.

use benefair_benefit::Splits;
use benefair_cohort::{Bootstrap, Folds, LARGEST};
use benefair_policy::{Budget, Problem};

use super::{Form, Job, KEYS, Settings, Share};
use crate::error::{Error, refuse};
use crate::recipes::{self, ADVISED};

/// One of a model's columns is the group.
const MAX_COVARIATES: usize = benefair_learn::Features::MAX_COLUMNS - 1;

impl Settings {
    /// Checks each value's range and that the values fit together. Every job does so before it starts.
    pub fn check(&self) -> Result<(), Error> {
        self.check_policy()?;
        self.check_names()?;
        self.check_estimation()?;
        self.check_follow_up()?;
        self.check_roles()
    }

    /// Checks the settings, and refuses any that the job would not use.
    pub(crate) fn check_for(&self, job: Job) -> Result<(), Error> {
        self.check()?;
        match self.given().find(|key| !job.takes(key)) {
            Some(key) => refuse(format!("`{}` has no meaning for this job; leave it out", key.name)),
            None => Ok(()),
        }
    }

    fn check_policy(&self) -> Result<(), Error> {
        if self.budget.is_some() && self.places.is_some() {
            return refuse("give `budget` or `places`, not both");
        }
        if let Some(Share::Of(share)) = self.budget {
            Budget::share(share).or_else(|error| refuse(format!("`budget`: {error}; for a count use `places`")))?;
        }
        let has_places = self.places.is_some() || !self.places_by_option.is_empty();
        if self.spend.is_some() && self.spend_per_person.is_some() {
            return refuse("give `spend` or `spend-per-person`, not both");
        }
        let kinds = [self.places.is_some(), !self.places_by_option.is_empty(), !self.places_by_name.is_empty()];
        if kinds.into_iter().filter(|&is_given| is_given).count() > 1
            || (self.spend.is_some() && !self.spend_by_site.is_empty())
        {
            return refuse("give one `places` and one `spend` at most");
        }
        if self.spend.into_iter().chain(self.spend_per_person).any(|money| !(money > 0.0 && money <= LARGEST)) {
            return refuse("`spend` and `spend-per-person` must be above 0");
        }
        if (self.spend.is_some() || !self.spend_by_site.is_empty()) && self.weights.is_some() {
            return refuse("`spend` has no meaning with `weights`; give `spend-per-person`");
        }
        if self.max_spend_gap.is_some_and(|gap| !(0.0..=LARGEST).contains(&gap)) {
            return refuse("`max-spend-gap` must be 0 or more");
        }
        if self.baseline.is_some() && self.baseline_group.is_some() {
            return refuse("give one `baseline`");
        }
        if self.places == Some(0)
            || (self.places.is_none() && has_places && self.places_by_option.iter().all(|&places| places == 0))
        {
            return refuse("`places` must be at least 1");
        }
        if (has_places || !self.places_by_name.is_empty()) && self.weights.is_some() {
            return refuse("`places` has no meaning with `weights`; give `budget` as a share");
        }
        if self.max_gap.is_some_and(|gap| !(0.0..=1.0).contains(&gap)) {
            return refuse("`max-gap` must be from 0 to 1, such as 0.05 or 5%");
        }
        if !(1..=Problem::DEEPEST).contains(&self.depth()) {
            return refuse(format!("`depth` is {}, and must be from 1 to {}", self.depth(), Problem::DEEPEST));
        }
        Ok(())
    }

    fn check_names(&self) -> Result<(), Error> {
        let known = || recipes::OFFERED.iter().map(|offered| offered.name);
        if let Some(name) = self.add.iter().find(|name| recipes::find(name).is_none()) {
            let addable =
                Vec::from_iter(known().filter(|name| !recipes::is_always_built(name) && !recipes::is_implied(name)))
                    .join(", ");
            return refuse(format!("`add` lists {name:?}, which is not a policy; choose from {addable}"));
        }
        if let Some(name) = self.policy.as_ref().filter(|name| *name != ADVISED && recipes::find(name).is_none()) {
            let known = Vec::from_iter([ADVISED].into_iter().chain(known())).join(", ");
            return refuse(format!("`policy` is {name:?}, which is not a policy; choose from {known}"));
        }
        match self
            .switched_off
            .iter()
            .find(|name| !KEYS.iter().any(|key| key.name == **name && key.form == Form::Switch))
        {
            Some(name) => {
                refuse(format!("{name:?} is not a switch, so it cannot be turned off; name one such as \"strict-gap\""))
            }
            None => Ok(()),
        }
    }

    fn check_estimation(&self) -> Result<(), Error> {
        if self.propensity.is_some_and(|chance| !(1e-6..=1.0 - 1e-6).contains(&chance)) {
            return refuse("`propensity` must be above 0 and below 1, such as 0.5");
        }
        if self.propensity.is_some() && self.propensity_column.is_some() {
            return refuse("give one `propensity`");
        }
        if let Some(gamma) = self.gamma.filter(|gamma| !(1.0..=Settings::MOST_GAMMA).contains(gamma)) {
            return refuse(format!(
                "`gamma` is {gamma}, and must be from 1, for no hidden causes, to {}; 1.5 lets them change the odds by half",
                Settings::MOST_GAMMA
            ));
        }
        if self.gamma.is_some() && self.is_trial() {
            return refuse(
                "`gamma` is for hidden causes of the decision, and a trial with a known `propensity` has none; leave out one of them",
            );
        }
        if !(2..=Folds::MAX).contains(&self.folds()) {
            return refuse(format!("`folds` must be from 2 to {}", Folds::MAX));
        }
        if self.splits.is_some_and(|splits| !(1..=Splits::MAX).contains(&splits)) {
            return refuse(format!("`splits` must be from 1 to {}", Splits::MAX));
        }
        if self.bootstrap() != 0 && !(Bootstrap::MIN..=Bootstrap::MAX).contains(&self.bootstrap()) {
            return refuse(format!("`bootstrap` must be from {} to {}, or 0 for none", Bootstrap::MIN, Bootstrap::MAX));
        }
        if i64::try_from(self.seed()).is_err() {
            return refuse(format!("`seed` must be from 0 to {}", i64::MAX));
        }
        Ok(())
    }

    fn check_follow_up(&self) -> Result<(), Error> {
        if self.time.is_none() && self.event.is_none() && self.horizon.is_none() && self.measure.is_none() {
            return Ok(());
        }
        if self.outcome.is_some() {
            return refuse("`time`, `event`, `horizon` and `measure` take the place of `outcome`; give them or it");
        }
        if !self.good.is_empty() {
            return refuse("`good` cannot go with `event`; list the values that mean the event in `bad`");
        }
        if self.horizon.is_some_and(|horizon| !(horizon > 0.0 && horizon <= LARGEST)) {
            return refuse("`horizon` must be above 0");
        }
        Ok(())
    }

    fn check_roles(&self) -> Result<(), Error> {
        if self.lower_is_better && !(self.good.is_empty() && self.bad.is_empty()) {
            return refuse(
                "`lower-is-better` cannot go with `good` or `bad`, which already say what is better; leave it out",
            );
        }
        if [&self.treated, &self.options, &self.doses].into_iter().filter(|list| !list.is_empty()).count() > 1 {
            return refuse("give only one of `treated`, `options` and `doses`");
        }
        if !self.doses.is_empty() && !self.untreated.is_empty() {
            return refuse("`untreated` cannot go with `doses`, whose lowest band is the untreated; leave it out");
        }
        if self.reference.is_some() && !(self.x0.is_empty() && self.x1.is_empty()) {
            return refuse(
                "`reference` cannot go with `x0` or `x1`, which already say which group is the reference; leave it out",
            );
        }
        if let Some(cost) = self.cost.iter().find(|cost| cost.parse::<f64>().is_ok_and(|cost| cost < 0.0)) {
            return refuse(format!("`cost` lists {cost}; costs must be zero or more"));
        }
        if self.confounders.len() + self.mediators.len() > MAX_COVARIATES {
            return refuse(format!(
                "there can be at most {MAX_COVARIATES} confounders and mediators in all; choose fewer"
            ));
        }
        Ok(())
    }
}
