//! A study of a simulated cohort, with the truth beside its estimates.

use benefair_benefit::Types;
use benefair_cohort::{Covariate, Group, Kind, Pathway, Sampling, Seed};
use benefair_policy::{Allocator, Budget, Pool};
use benefair_scm::{CanonicalType, Model, Units, World};
use benefair_table::Table;
use benefair_table::polars::prelude::{Column, DataFrame};

use crate::error::refuse;
use crate::recipes::CURRENT;
use crate::results::{ByGroup, Policies, Truth, TypeMap};
use crate::{Error, Job, MissingOutcomes, Settings, Share, Step, Study};

/// The true means and gaps are taken over this many further units.
const POPULATION: usize = 1_000_000;
/// A gap in a 0/1 decision is noisier, and its truth must be much finer than a study's interval.
const POPULATION_FOR_DECISIONS: usize = 5_000_000;

impl Study {
    /// Simulates `rows` people from a [built-in](Model::BUILT_IN) model and studies them.
    ///
    /// As in the paper, `surgery` has a budget of one half, and by default its total pathway is removed.
    /// The results have the truth if the model has two groups and a yes-or-no decision, and nobody is left out.
    pub fn demo(name: &str, rows: usize, settings: &Settings, progress: impl FnMut(Step)) -> Result<Study, Error> {
        settings.check_for(Job::Demo)?;
        let model = Model::built_in(name)?;
        let Some(roles) = model.roles() else { return refuse("the model has no roles") };
        let (is_surgery, is_yes_or_no) = (name == "surgery", model.options().len() == 1);
        // The one built-in model with a time to an event is studied as such, and not through its outcome.
        let of_relapse = |column: &str| (name == "relapse").then(|| column.to_owned());
        let adjusts = (roles.recorded.is_some() && name != "relapse").then_some(MissingOutcomes::Adjust);
        let settings = Settings {
            time: of_relapse("days"),
            event: of_relapse("relapsed"),
            horizon: (name == "relapse").then_some(730.0),
            missing_outcomes: settings.missing_outcomes.or(adjusts),
            protected: Some(roles.protected.clone()),
            confounders: roles.confounders.clone(),
            mediators: roles.mediators.clone(),
            decision: Some(roles.decision.clone()),
            outcome: (name != "relapse").then(|| roles.outcome.clone()),
            options: if is_yes_or_no { Vec::new() } else { model.options().to_vec() },
            budget: settings
                .budget
                .or((is_surgery && settings.places.is_none() && settings.places_by_option.is_empty())
                    .then_some(Share::Of(0.5))),
            remove: settings.remove.or(is_surgery.then_some(Pathway::Total)),
            ..settings.clone()
        };
        let units = model.units(rows, Seed::new(settings.seed()))?;
        let columns = units.columns()?.iter().map(as_column).collect();
        let frame = DataFrame::new(rows, columns).or_else(|error| refuse(error.to_string()))?;
        let names = (model.groups().len() == 2).then(|| ByGroup::new(|group| roles.groups[group.index()].clone()));
        let has_truth = is_yes_or_no && names.is_some() && (adjusts.is_none() || settings.missing_outcomes == adjusts);
        let mut study =
            Study::run_named(&Table::from_frame(&frame, &settings.read_options())?, &settings, names, progress)?;
        study.results.truth = has_truth.then(|| truth(name, &model, &units, &study, &roles.decision)).transpose()?;
        Ok(study)
    }
}

fn as_column(column: &Covariate) -> Column {
    let Kind::Categorical(levels) = column.kind() else { return Column::new(column.name().into(), column.values()) };
    Column::new(
        column.name().into(),
        Vec::from_iter(column.values().iter().map(|&level| levels[level as usize].as_str())),
    )
}

fn truth(name: &str, model: &Model, units: &Units, study: &Study, decision: &str) -> Result<Truth, Error> {
    let seed = Seed::default().child("population", 0);
    let population = model.units(POPULATION, seed)?;
    let (oracle, everyone) = (units.oracle()?, population.oracle()?);
    let (benefits, people, sampling) = (oracle.benefit()?, units.people()?, Sampling::uniform(units.count()));
    let current = units.values(decision, &World::factual())?;
    let decisions = &study.decisions;
    let policies = decisions.all().map(|(name, decided)| (name, &decided.probability));
    let chances = Vec::from_iter([(CURRENT, &current)].into_iter().chain(policies));
    fn each<T>(chances: &[(&str, &Vec<f64>)], value: impl Fn(&[f64]) -> T) -> Result<Policies<T>, Error> {
        Policies::of(chances.iter().map(|(name, chances)| (name.to_string(), value(chances))).collect())
    }
    let types = study.results.types.as_ref().map(|_| oracle.types()).transpose()?;
    let among_helped = |types: &[CanonicalType], chances: &[f64]| {
        let helped = |row: usize, group| people.groups()[row] == group && types[row] == CanonicalType::Helped;
        ByGroup::new(|group| sampling.mean_among(|row| helped(row, group), |row| chances[row]).unwrap_or(0.0))
    };
    Ok(Truth {
        model: name.to_owned(),
        average_benefit: everyone.average_benefit()?,
        decision_gap: model.units(POPULATION_FOR_DECISIONS, seed)?.oracle()?.gap(decision)?,
        benefit_gap: everyone.benefit_gap()?,
        benefit_error: sampling.mean(|row| (decisions.benefit[row] - benefits[row]).powi(2)).sqrt(),
        gains: each(&chances, |chances| sampling.mean(|row| chances[row] * benefits[row]))?,
        rates_among_helped: types.map(|types| each(&chances, |chances| among_helped(&types, chances))).transpose()?,
        type_map: (name == "surgery").then(|| type_map(&population, study.results.budget.share)).transpose()?,
    })
}

/// Counts the surgery model's units in bins of severity.
fn type_map(population: &Units, budget: f64) -> Result<TypeMap, Error> {
    const BINS: usize = 20;
    let oracle = population.oracle()?;
    let (severity, people, types) = (population.values("w", &World::factual())?, population.people()?, oracle.types()?);
    let (mut by_type, mut by_group) = ([[0.0; 4]; BINS], [[0.0; 2]; BINS]);
    for ((severity, group), kind) in severity.iter().zip(people.groups()).zip(types) {
        let bin = ((severity * BINS as f64) as usize).min(BINS - 1);
        by_type[bin][kind as usize] += 1.0;
        by_group[bin][group.index()] += 1.0;
    }
    let shares = |counts: [f64; 4]| {
        let share = |kind: CanonicalType| counts[kind as usize] / counts.iter().sum::<f64>();
        use CanonicalType::*;
        Types { safe: share(Safe), helped: share(Helped), harmed: share(Harmed), doomed: share(Doomed) }
    };
    let size = |group: Group| by_group.iter().map(|counts| counts[group.index()]).sum::<f64>();
    // The benefit rises with severity, so a ranking by one is a ranking by the other.
    let by_severity = Pool::new(people.groups(), &severity, &Sampling::uniform(severity.len()))?;
    Ok(TypeMap {
        severity: (0..BINS).map(|bin| (bin as f64 + 0.5) / BINS as f64).collect(),
        shares: by_type.map(shares).to_vec(),
        density: by_group
            .map(|counts| ByGroup::new(|group| counts[group.index()] * BINS as f64 / size(group)))
            .to_vec(),
        threshold: Allocator::new(Budget::share(budget)?).allocate(&by_severity)?.bf.policy.x0.benefit,
        oracle_chance: oracle.policy(budget)?.into_iter().fold(0.0, f64::max),
    })
}
