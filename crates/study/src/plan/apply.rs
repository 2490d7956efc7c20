//! The plan of deciding for new people: what was given, and the study's own choices wherever that is silent.

use benefair_cohort::Seed;

use benefair_table::LimitColumns;

use super::Rationing;
use crate::error::{Error, refuse};
use crate::recipes::{self, ADVISED, LIMITED_UT, MAX_MIN};
use crate::{Job, Settings};

/// What a saved policy says of its study.
pub(crate) struct AsStudied<'a> {
    pub(crate) has_costs: bool,
    pub(crate) max_gap: Option<f64>,
    pub(crate) strict_gap: bool,
    pub(crate) percentiles: bool,
    /// The names of its policies.
    pub(crate) policies: Vec<String>,
    /// The advised policy's name, or why there is none.
    pub(crate) advised: Result<&'a str, &'static str>,
    /// Whether it holds what the lotteries are built from.
    pub(crate) has_ingredients: bool,
    /// The names of its scores other than the benefit.
    pub(crate) scores: Vec<String>,
    pub(crate) limits: &'a LimitColumns,
    pub(crate) priority_of_need: Option<f64>,
}

pub(crate) struct ApplyPlan {
    pub(crate) id: Option<String>,
    pub(crate) weights: Option<String>,
    pub(crate) keep_wild: Vec<String>,
    pub(crate) seed: Option<Seed>,
    /// Those that were given, or else the study's.
    pub(crate) limits: LimitColumns,
    /// Whether people are required though the thresholds that decide left no room for any.
    pub(crate) adds_required: bool,
    /// Some if the new people are to be ranked afresh.
    pub(crate) ranking: Option<Rationing>,
    /// The names of the policies that decide.
    pub(crate) policies: Vec<String>,
    /// Sentences on the policies that do not, though the user might expect them to.
    pub(crate) left_out: Vec<String>,
}

impl ApplyPlan {
    pub(crate) fn new(settings: &Settings, study: &AsStudied) -> Result<ApplyPlan, Error> {
        settings.check_for(Job::Apply)?;
        let only = match settings.policy.as_deref() {
            Some(ADVISED) => Some(study.advised.or_else(refuse)?.to_owned()),
            other => other.map(str::to_owned),
        };
        let given = Rationing::new(&Settings { policy: only.clone(), ..settings.clone() }, study.has_costs)?;
        let is_idle =
            |name: &&String| !study.policies.contains(name) && only.as_ref().is_some_and(|only| only != *name);
        if let Some(name) = given.added.iter().find(is_idle) {
            return refuse(format!(
                "`policy` has one policy decide, so adding {name} would have no effect; leave out `policy`, or `add` and `maxmin`"
            ));
        }
        let is_off = |key: &str| settings.switched_off.iter().any(|off| off == key);
        if is_off("maxmin") && given.added.iter().any(|name| name == MAX_MIN) {
            return refuse("`maxmin=false` leaves out mm, which `add` or `policy` asks for; give one of them");
        }
        let mut policies = study.policies.clone();
        policies.retain(|name| name != MAX_MIN || !is_off("maxmin"));
        policies.extend(Vec::from_iter(given.added.iter().filter(|name| !policies.contains(name)).cloned()));
        policies.retain(|name| only.as_ref().is_none_or(|only| only == name));

        let mut rationing = Rationing {
            max_gap: given.max_gap.or(study.max_gap),
            strict_gap: given.strict_gap || (study.strict_gap && !is_off("strict-gap")),
            percentiles: given.percentiles || (study.percentiles && !is_off("percentiles")),
            ..given.clone()
        };
        if rationing.max_gap.is_none() && policies.iter().any(|name| name == LIMITED_UT) {
            return refuse("limited_ut needs a cap; give `max-gap` or `max-spend-gap`");
        }
        let mut left_out = Vec::new();
        if given.percentiles && policies.iter().all(|name| recipes::is_graded(name)) {
            left_out.push("`percentiles` concerns only the policies that `policy` leaves out.".to_owned());
        }
        if (rationing.max_gap.is_some() || given.strict_gap) && !policies.iter().any(|name| recipes::is_capped(name)) {
            left_out.push(format!(
                "The cap on the gap binds only {}, which `policy` leaves out. These decisions have no cap.",
                recipes::capped(study.policies.iter().map(String::as_str)).join(" and ")
            ));
        }

        rationing.added.clone_from(&policies);

        let turns_off = (study.strict_gap && !rationing.strict_gap) || (study.percentiles && !rationing.percentiles);
        check_ranking(settings, &given, study, turns_off)?;
        let ranking = (!given.limit.is_current()).then_some(rationing);
        let limits = limit_columns(settings, study, ranking.is_some())?;
        let adds_required = ranking.is_none() && limits.required.is_some() && study.limits.required.is_none();
        let Settings { id, weights, keep_wild, seed, .. } = settings.clone();
        Ok(ApplyPlan {
            id,
            weights,
            keep_wild,
            seed: seed.map(Seed::new),
            limits,
            adds_required,
            ranking,
            policies,
            left_out,
        })
    }
}

/// A column that is given stands in for the study's. A new kind of limit that moves the thresholds needs a fresh ranking.
fn limit_columns(settings: &Settings, study: &AsStudied, ranks_afresh: bool) -> Result<LimitColumns, Error> {
    let (given, saved) = (settings.limit_columns()?, study.limits.clone());
    if settings.priority_of_need()?.is_some_and(|times| study.priority_of_need != Some(times)) {
        return refuse(
            "only a study can learn who is worst off; run it again with this `priority`, or give a column of weights",
        );
    }
    let pairs = [
        ("places-by", &given.places_by, &saved.places_by),
        ("unit", &given.unit, &saved.unit),
        ("priority", &given.priority, &saved.priority),
    ];
    if let Some((key, ..)) = pairs.iter().find(|(_, given, saved)| given.is_some() && saved.is_none() && !ranks_afresh)
    {
        let limit = if study.has_costs { "`spend` or `spend-per-person`" } else { "`budget` or `places`" };
        return refuse(format!(
            "the saved thresholds were set without such a column, so `{key}` needs a fresh ranking; add {limit}"
        ));
    }
    Ok(LimitColumns {
        eligible: given.eligible.or(saved.eligible),
        required: given.required.or(saved.required),
        places_by: given.places_by.or(saved.places_by),
        unit: given.unit.or(saved.unit),
        priority: given.priority.or(saved.priority),
    })
}

/// Refuses what the saved thresholds cannot do, unless a limit is given for a fresh ranking.
fn check_ranking(settings: &Settings, given: &Rationing, study: &AsStudied, turns_off: bool) -> Result<(), Error> {
    let unsaved = || given.added.iter().filter(|name| !study.policies.contains(name));
    let lacks_its_score = |name: &&String| recipes::own_score(name).is_some_and(|own| !study.scores.contains(&own));
    if let Some(name) = unsaved().find(lacks_its_score) {
        let saved = study.policies.join(", ");
        return refuse(format!(
            "the study has no score for {name}; choose from {saved}, or run it again with `{}`",
            recipes::setting_for(name)
        ));
    }
    let needs_a_study = |name: &&String| recipes::find(name).is_some_and(|offered| !offered.needs_no_ingredients());
    if let Some(name) = unsaved().find(needs_a_study).filter(|_| !study.has_ingredients) {
        return refuse(format!(
            "an earlier release saved this policy, without what {name} needs; run the study again with `add={name}`"
        ));
    }
    let (cap, limit) = match study.has_costs {
        true => ("`max-spend-gap`", "`spend` or `spend-per-person`"),
        false => ("`max-gap`", "`budget` or `places`"),
    };
    // A unit's mean benefit is weighted too.
    let has_idle_weights = settings.weights.is_some() && study.limits.unit.is_none();
    let shapes_a_ranking = given.max_gap.is_some() || given.strict_gap || given.percentiles || has_idle_weights;
    match unsaved().next() {
        _ if !given.limit.is_current() => Ok(()),
        _ if settings.budget.is_some() => refuse(
            "new people have no current decisions; give `budget` as a share, or leave it out to use the saved thresholds",
        ),
        Some(_) if settings.maxmin && !study.policies.iter().any(|name| name == MAX_MIN) => {
            refuse(format!("the study had no max-min policy, so `maxmin` needs a fresh ranking; add {limit}"))
        }
        Some(name) => refuse(format!(
            "the study did not build {name}, so it needs a fresh ranking; add {limit}, or run the study again with `add={name}`"
        )),
        None if shapes_a_ranking || turns_off => {
            refuse(format!("{cap}, `strict-gap`, `percentiles` and `weights` shape a fresh ranking; add {limit}"))
        }
        None => Ok(()),
    }
}
