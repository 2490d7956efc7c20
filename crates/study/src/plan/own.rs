//! Which scores other than the benefit are wanted, and which columns they may read.

use benefair_cohort::{Covariate, Kind, People};
use benefair_table::Table;

use super::Rationing;
use crate::Settings;
use crate::error::{Error, refuse};
use crate::recipes::{self, BY, LIMITED, LIMITED_UT, POINTS, SAFE, TREE};

#[derive(Debug, Clone, Default)]
pub(crate) struct OwnPlan {
    /// Empty unless the user listed them.
    decide_by: Vec<String>,
    is_blind: bool,
    protected: Vec<String>,
    /// The columns that hold costs.
    costs: Vec<String>,
    /// Whether an offer costs its extra use, which rests on every column.
    charges_use: bool,
    wanted: Vec<String>,
    pub(crate) depth: usize,
    /// How many times the best off the worst off count, if priority goes by need.
    pub(crate) priority_of_need: Option<f64>,
    pub(crate) compared: Vec<Compared>,
}

/// A score that the user has.
#[derive(Debug, Clone)]
pub(crate) struct Compared {
    pub(crate) column: String,
    pub(crate) is_low_first: bool,
}

impl Compared {
    pub(crate) fn new(written: &str) -> Compared {
        let (column, end) = written.rsplit_once(':').unwrap_or((written, ""));
        match end.trim().to_lowercase().as_str() {
            "low" | "high" => Compared { column: column.trim().to_owned(), is_low_first: end.trim().len() == 3 },
            _ => Compared { column: written.to_owned(), is_low_first: false },
        }
    }

    pub(crate) fn policy(&self) -> String {
        format!("{BY}{}", self.column)
    }
}

impl Settings {
    pub(crate) fn is_limited(&self) -> bool {
        self.blind || !self.decide_by.is_empty()
    }

    /// The ranking that the advice starts from.
    pub(crate) fn best_ranking(&self) -> &'static str {
        if self.gamma.is_some() {
            SAFE
        } else if self.is_limited() {
            LIMITED
        } else {
            "bf"
        }
    }

    /// The policies that come with `decide-by`, `blind`, `gamma` and `compare`.
    pub(super) fn implied_policies(&self) -> Vec<String> {
        let has_cap = self.max_gap.or(self.max_spend_gap).is_some();
        let limited = [LIMITED].into_iter().chain(has_cap.then_some(LIMITED_UT)).filter(|_| self.is_limited());
        limited
            .chain(self.gamma.map(|_| SAFE))
            .map(str::to_owned)
            .chain(self.compare.iter().map(|own| Compared::new(own).policy()))
            .collect()
    }

    /// The same with those settings' columns as the table spells them. A score that has no role becomes a mediator.
    pub(crate) fn spelt_as_in(&self, table: &Table) -> Result<Settings, Error> {
        self.check()?;
        self.check_priority(table)?;
        let (mut settings, spelt) = (self.clone(), |name: &String| table.spelt(name).unwrap_or_default());
        let one = |key: &str, name: &str| match table.spelt(name).as_deref() {
            Ok([only]) => Ok(only.clone()),
            Ok(_) => refuse(format!("`{key}` lists {name:?}, which is several columns; list each apart")),
            Err(error) => refuse(format!("`{key}`: {error}")),
        };
        settings.decide_by = self.decide_by.iter().map(|name| one("decide-by", name)).collect::<Result<_, _>>()?;
        let Settings {
            protected,
            decision,
            outcome,
            time,
            event,
            take_up,
            benefit,
            counterfactual_benefit,
            weights,
            id,
            ..
        } = self;
        let taken = [protected, decision, outcome, time, event, take_up, benefit, counterfactual_benefit, weights, id];
        let is_later = |name: &&String| {
            [decision, outcome, time, event, take_up].into_iter().flatten().flat_map(spelt).any(|own| own == **name)
        };
        if let Some(name) = settings.decide_by.iter().find(is_later) {
            return refuse(format!("`decide-by` lists {name:?}, which is not known before the decision; leave it out"));
        }
        for written in &mut settings.compare {
            let given = Compared::new(written);
            if let Some((column, end)) = given.column.rsplit_once(':').filter(|_| !table.has_column(&given.column)) {
                return refuse(format!(
                    "`compare` has {end:?} after {column:?}; write :low to serve the lowest first, or nothing"
                ));
            }
            let own = Compared { column: one("compare", &given.column)?, ..given.clone() };
            if taken.into_iter().flatten().flat_map(spelt).any(|name| name == own.column) {
                return refuse(format!(
                    "`compare` lists {:?}, which has another role; list a score that is known before the decision",
                    own.column
                ));
            }
            if !settings.confounders.iter().chain(&settings.mediators).flat_map(spelt).any(|name| name == own.column) {
                settings.mediators.push(own.column.clone());
            }
            let names = settings.add.iter_mut().chain(&mut settings.policy);
            names.filter(|name| name.eq_ignore_ascii_case(&given.policy())).for_each(|name| *name = own.policy());
            *written = format!("{}{}", own.column, if own.is_low_first { ":low" } else { "" });
        }
        Ok(settings)
    }
}

impl OwnPlan {
    /// The settings must be [spelt](Settings::spelt_as_in) already.
    pub(crate) fn new(settings: &Settings, rationing: &Rationing, table: &Table) -> Result<OwnPlan, Error> {
        let spelt = |name: &String| table.spelt(name).unwrap_or_default();
        let plan = OwnPlan {
            decide_by: settings.decide_by.clone(),
            is_blind: settings.blind,
            protected: settings.protected.iter().flat_map(spelt).collect(),
            costs: settings.cost.iter().filter(|cost| cost.parse::<f64>().is_err()).flat_map(spelt).collect(),
            charges_use: settings.charges_use(),
            wanted: rationing.added.clone(),
            depth: settings.depth(),
            priority_of_need: settings.priority_of_need()?,
            compared: settings.compare.iter().map(|written| Compared::new(written)).collect(),
        };
        plan.check_policies(settings)?;
        plan.check_columns(&Vec::from_iter(settings.confounders.iter().chain(&settings.mediators).flat_map(spelt)))?;
        Ok(plan)
    }

    fn check_policies(&self, settings: &Settings) -> Result<(), Error> {
        let implied = settings.implied_policies();
        match self.wanted.iter().find(|name| recipes::is_implied(name) && !implied.contains(name)) {
            Some(name) if name.starts_with(BY) => {
                refuse(format!("{name} needs its score; list {:?} in `compare`", &name[BY.len()..]))
            }
            Some(name) if name == SAFE => refuse("safe needs the strength of the hidden causes; give a study `gamma`"),
            Some(name) if self.is_limited() => refuse(format!("{name} needs a cap; give `max-gap` or `max-spend-gap`")),
            Some(name) => refuse(format!("{name} needs the columns that it may use; give `decide-by` or `blind`")),
            None if settings.depth.is_some() && !self.wants(TREE) => {
                refuse("`depth` is that of a tree; give `add=tree`")
            }
            None => Ok(()),
        }
    }

    fn check_columns(&self, covariates: &[String]) -> Result<(), Error> {
        let compared = Vec::from_iter(self.compared.iter().map(|own| own.column.clone()));
        for (key, names) in [("decide-by", &self.decide_by), ("compare", &compared)] {
            if let Some((_, name)) = names.iter().enumerate().find(|(at, name)| names[..*at].contains(name)) {
                return refuse(format!("`{key}` lists {name:?} twice; list it once"));
            }
        }
        for name in &self.decide_by {
            if self.protected.contains(name) && self.is_blind {
                return refuse(format!(
                    "`decide-by` lists {name:?}, which `blind` forbids; leave out one or the other"
                ));
            }
            if self.protected.contains(name) && !self.allows_the_group() {
                return refuse(format!(
                    "`decide-by` lists {name:?} without the other protected columns; list all or none"
                ));
            }
            if ![covariates, &self.protected, &self.costs].iter().any(|columns| columns.contains(name)) {
                return refuse(format!(
                    "`decide-by` lists {name:?}, which is not a confounder or a mediator; \
                     if it is known before the decision, add it to `confounders` or `mediators`"
                ));
            }
        }
        let has_none = !self.allows_the_group() && !covariates.iter().any(|name| self.allows(name));
        if has_none && (self.is_limited() || self.wants(TREE) || self.wants(POINTS)) {
            return refuse(
                "no column is left to decide by; name some in `confounders` or `mediators`, and in any `decide-by`",
            );
        }
        Ok(())
    }

    /// Refuses a compared score that is no number.
    pub(crate) fn check_scores(&self, people: &People) -> Result<(), Error> {
        for own in people.covariates().iter().filter(|own| self.compared.iter().any(|score| score.column == own.name()))
        {
            if let Kind::Categorical(levels) = own.kind() {
                let example = levels.iter().find(|level| level.parse::<f64>().is_err());
                let remedy = example.map_or("leave it out of `categorical`".to_owned(), |word| {
                    format!("it has values such as {word:?}, so code them as numbers or dates, or list any that mean unknown in `missing`")
                });
                return refuse(format!("`compare` lists {:?}, which is not read as a number; {remedy}", own.name()));
            }
        }
        Ok(())
    }

    /// Refuses to put on the first page a policy that reads a forbidden column.
    pub(super) fn check_presented(&self, name: &str) -> Result<(), Error> {
        let is_allowed = name.strip_prefix(BY).map_or(recipes::keeps_to_a_limit(name), |column| self.allows(column));
        if is_allowed || !self.is_limited() {
            return Ok(());
        }
        let key = if self.decide_by.is_empty() { "blind" } else { "decide-by" };
        refuse(format!(
            "`policy` is {name}, which uses a column that `{key}` forbids; choose another, such as {LIMITED}"
        ))
    }

    pub(crate) fn is_limited(&self) -> bool {
        self.is_blind || !self.decide_by.is_empty()
    }

    pub(crate) fn wants(&self, name: &str) -> bool {
        self.wanted.iter().any(|wanted| wanted == name)
    }

    fn allows(&self, name: &str) -> bool {
        self.decide_by.is_empty() || self.decide_by.iter().any(|own| own == name)
    }

    pub(crate) fn allows_the_group(&self) -> bool {
        !self.decide_by.is_empty() && self.protected.iter().all(|name| self.allows(name))
    }

    pub(crate) fn allows_the_costs(&self) -> bool {
        !self.charges_use && self.costs.iter().all(|name| self.allows(name))
    }

    /// What a score calls the group, however many columns define it.
    pub(crate) fn group_name(&self) -> String {
        self.protected.join(",")
    }

    /// The covariates that a decision may use.
    pub(crate) fn allowed(&self, people: &People) -> Vec<Covariate> {
        people.covariates().into_iter().filter(|own| self.allows(own.name())).collect()
    }

    /// The names of those, and of the group and the costs if it may use them too.
    pub(crate) fn allowed_columns(&self, people: &People) -> Vec<String> {
        let covariates = self.allowed(people).into_iter().map(|own| own.name().to_owned());
        let costs = self.costs.iter().filter(|_| self.allows_the_costs()).cloned();
        self.allows_the_group().then(|| self.group_name()).into_iter().chain(covariates).chain(costs).collect()
    }

    /// The protected columns and the covariates.
    pub(crate) fn every_column(&self, people: &People) -> Vec<String> {
        self.protected.iter().cloned().chain(people.covariates().iter().map(|own| own.name().to_owned())).collect()
    }

    /// The same, and the costs.
    pub(crate) fn with_costs(&self, people: &People) -> Vec<String> {
        let mut all = self.every_column(people);
        self.costs.iter().for_each(|cost| all.extend((!all.contains(cost)).then(|| cost.clone())));
        all
    }

    /// The table's columns behind some names, each once and in the study's order.
    pub(crate) fn in_the_table(&self, names: &[String], people: &People) -> Vec<String> {
        let has_group = names.contains(&self.group_name());
        let is_named = |name: &String| names.contains(name) || (has_group && self.protected.contains(name));
        self.with_costs(people).into_iter().filter(is_named).collect()
    }
}
