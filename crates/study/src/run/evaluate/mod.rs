//! Judges a saved policy on other people's outcomes. It is a known function, so only the scores are fitted anew.

mod judged;
mod moved;
mod predicted;

use benefair_benefit::Learner;
use benefair_table::{StudyData, Table};

use self::judged::Judge;
use self::predicted::Predicted;
use super::outcomes::{Estimates, Outcomes};
use super::shares::Shares;
use crate::deploy::drift::Profile;
use crate::deploy::saved::Contents;
use crate::error::refuse;
use crate::plan::StudyPlan;
use crate::results::wording::Wording;
use crate::results::words::{percent, quoted_list};
use crate::results::{
    CohortSummary, EvaluatedPolicy, EvaluationResults, FORMAT, Finding, Names, Reasons, Warning, WarningCode,
};
use crate::settings::{JUDGING, OBSERVED};
use crate::warnings::{self, Fit};
use crate::{Error, Job, SavedPolicy, Settings};

/// With more of the people than this of a kind that always got one decision, nothing is concluded.
const MOST_EXTRAPOLATED: f64 = 0.2;
/// Outcomes that are spread this many times more or less widely than the study's are probably in other units.
const OTHER_UNITS: f64 = 4.0;
const GROUPS: [&str; 5] = ["protected", "x0", "x1", "reference", "min-group"];

impl SavedPolicy {
    /// Judges the policies on people who were not in the study, from what they were given and how they fared.
    ///
    /// The policies decide as in [`apply`](SavedPolicy::apply). The columns have the study's roles unless the settings give
    /// others, and a policy of format 1 or 2 needs to be told the decision and the outcome.
    pub fn evaluate(&self, table: Table, settings: &Settings) -> Result<EvaluationResults, Error> {
        settings.check_for(Job::Evaluate)?;
        let (saved, table) = (&self.0, &table.as_studied(&self.0.schema));
        let (roles, mut warnings) = roles(saved, table, settings)?;
        let mut plan = StudyPlan::new(&roles, table)?;
        let data = plan.read(table)?;
        let predicted = Predicted::new(saved, table, settings, &data)?;

        benefair_cohort::report_progress("Judging the policies", 0, None);
        let (estimates, current) = (Estimates::new(&data, &plan)?, data.cohort.received().as_chances());
        let outcomes = estimates.outcomes(&data, &current)?.for_known_policies();
        let mut cohort = CohortSummary::new(&data.origin, data.cohort.people(), &data.everyone);
        saved.wording.give_to(&mut cohort);
        let names = Names {
            groups: cohort.group_names(),
            options: plan.option_names(),
            sites: data.circumstances.sites.names.clone(),
        };
        let menu = predicted.menu(&data)?;
        let shares = Shares::new(&menu, data.cohort.people().groups(), &names)?;
        let (judge, mut reasons) =
            (Judge { outcomes: &outcomes, shares: &shares, predicted: &predicted }, Reasons::default());
        let (policies, likeness) = judge.policies(&plan, &mut reasons)?;

        let worded = &Wording::of_groups(&cohort, &plan.roles.protected);
        warnings.extend(of_data(saved, &data, &outcomes, (worded, &names), &plan)?);
        warnings.extend(warnings::of_groups(&likeness, worded));
        warnings.extend(Vec::from_iter(
            predicted.warnings.iter().filter(|own| warnings.iter().all(|given| given.code != own.code)).cloned(),
        ));
        let policy = saved.advised().ok().filter(|name| policies.contains_key(*name));
        let policy = policy.or(policies.keys().nth(1).map(String::as_str)).unwrap_or_default().to_owned();
        let extrapolated = outcomes.main.benefits.overlap().map_or(0.0, |overlap| overlap.share_extrapolated);
        let units = of_units(saved, &data);
        let is_sound = extrapolated <= MOST_EXTRAPOLATED
            && units.is_none()
            && !warnings.iter().any(|warning| warning.code.forbids_advice());
        warnings.extend(units);
        let finding = if is_sound { finding(&policies[&policy]) } else { Finding::Wait };
        warnings.extend(of_finding(finding, &policy, extrapolated));
        warnings::sort(&mut warnings);
        Ok(EvaluationResults {
            format: FORMAT,
            reference: names.groups[0].clone(),
            settings: plan.record().only(|key| Job::Evaluate.uses(key) && key != "budget" || GROUPS.contains(&key))?,
            ranked_afresh: predicted.ranked_afresh,
            average_benefit: outcomes.main.average,
            calibration: judge.calibration(&mut reasons)?,
            calibration_slope: reasons.explain(
                judge.slope(),
                "calibration_slope",
                "the predicted benefit is the same for all",
            ),
            shifts: predicted.shifts.clone(),
            unavailable: reasons.0,
            cohort,
            policy,
            finding,
            policies,
            warnings,
        })
    }
}

/// The settings of a study of these people. The study's own hold only as far as their columns are here.
fn roles(saved: &Contents, table: &Table, given: &Settings) -> Result<(Settings, Vec<Warning>), Error> {
    let is_role = |key: &str| OBSERVED.contains(&key) || JUDGING.contains(&key);
    let mut roles = saved.roles(&given.only(is_role)?)?.only(|key| is_role(key) || GROUPS.contains(&key))?;
    if roles.decision.is_none() || (roles.outcome.is_none() && roles.time.is_none()) {
        return refuse(
            "this policy's file does not name its study's decision and outcome; give `decision` and `outcome` as the study did, \
             with any `treated`, `good` or `lower-is-better`",
        );
    }
    // Another trial has its own chances.
    roles.propensity = given.propensity;
    roles.propensity_column.clone_from(&given.propensity_column);
    roles.gamma = given.gamma.or(roles.gamma.filter(|_| !given.is_trial()));
    let mut lacking = Vec::new();
    for (role, given) in [
        (&mut roles.cluster, &given.cluster),
        (&mut roles.weights, &given.weights),
        (&mut roles.take_up, &given.take_up),
    ] {
        lacking.extend(role.take_if(|name| given.is_none() && !table.has_column(name)));
    }
    let others = roles.other_outcomes()?;
    let mut is_here = others.iter().map(|other| !given.also.is_empty() || table.has_column(&other.column));
    lacking.extend(Vec::from_iter(roles.also.extract_if(.., |_| is_here.next() == Some(false))));
    roles.categorical.retain(|name| roles.confounders.contains(name) || roles.mediators.contains(name));
    let (limits, own) = (given.limit_columns()?, saved.schema.limits().clone());
    (roles.eligible, roles.required) = (limits.eligible.or(own.eligible), limits.required.or(own.required));
    (roles.places_by, roles.unit) = (limits.places_by.or(own.places_by), limits.unit.or(own.unit));
    let note = format!(
        "The study also used {}, which this table lacks, so the policies are judged without.",
        quoted_list(lacking.iter().map(String::as_str))
    );
    let warnings = Vec::from_iter((!lacking.is_empty()).then(|| Warning::new(WarningCode::Reading, note)));
    Ok((Settings { learner: Some(Learner::Constant), bootstrap: Some(0), seed: given.seed, ..roles }, warnings))
}

fn of_data(
    saved: &Contents,
    data: &StudyData,
    outcomes: &Outcomes,
    (summary, names): (&CohortSummary, &Names),
    plan: &StudyPlan,
) -> Result<Vec<Warning>, Error> {
    let (cohort, benefits) = (&data.cohort, outcomes.main.benefits);
    let mut balance = benefits.balance(cohort)?;
    balance[0].column.clone_from(&plan.roles.protected);
    let fit = Fit { cohort, benefits, balance: &balance, settings: &plan.record() };
    let mut all = warnings::of_data(data, fit, summary, &names.options)?;
    let who = match saved.trace.as_ref().and_then(|trace| trace.share_studied(cohort.people())) {
        _ if saved.profiles.len() > 1 && Profile::all(cohort.people()) == saved.profiles => Some("These".to_owned()),
        share => share.map(|share| format!("About {:.0}% of these", 10.0 * (10.0 * share).round())),
    };
    all.extend(who.map(|who| {
        let message = format!(
            "{who} seem to be the study's own people. The policy was fitted to their outcomes, so its gains here are \
             overstated. Judge it on other people only, or read the study's own results."
        );
        Warning::new(WarningCode::RepeatedRows, message)
    }));
    Ok(all)
}

fn of_units(saved: &Contents, data: &StudyData) -> Option<Warning> {
    let spread = saved.trace.as_ref()?.spread_of(&data.cohort)?;
    let (times, how) = if spread > 1.0 { (spread, "more") } else { (1.0 / spread, "less") };
    let message = format!(
        "The outcomes vary about {times:.0} times {how} than the study's, so they cannot be set against what it predicted. Give them \
         in the study's units, or if they are, run a new study."
    );
    (times > OTHER_UNITS).then(|| Warning::new(WarningCode::PopulationShift, message))
}

fn finding(policy: &EvaluatedPolicy) -> Finding {
    let over_random = policy.net_gain_over_random.unwrap_or(policy.gains.gain_over_random);
    let gain = policy.net_gain.unwrap_or(policy.gains.gain);
    match () {
        () if gain.high < 0.0 => Finding::Harms,
        () if gain.high < Finding::LEAST_PART * policy.predicted_gain || over_random.high < -1e-9 * gain.std_error => {
            Finding::FallsShort
        }
        () if gain.low > 0.0 && over_random.low > 1e-9 * gain.std_error => Finding::BeatsLottery,
        () if gain.low > 0.0 => Finding::Helps,
        () => Finding::Unclear,
    }
}

fn of_finding(finding: Finding, policy: &str, extrapolated: f64) -> Option<Warning> {
    let stopped = |what: &str| {
        Warning::new(
            WarningCode::StoppedWorking,
            format!("Among these people the policy {policy} {what}. Do not use it for them; run a new study."),
        )
    };
    match finding {
        Finding::Harms => Some(stopped("does harm")),
        Finding::FallsShort => Some(stopped("gains far less than was predicted, or less than a lottery")),
        _ => (extrapolated > MOST_EXTRAPOLATED).then(|| {
            let message = format!(
                "{} of these people are of a kind that always got the same decision, as when a policy has been followed. Their \
                 outcomes hold no comparison. Use cases that were decided otherwise, or a ledger that explores.",
                percent(extrapolated)
            );
            Warning::new(WarningCode::CannotLearn, message)
        }),
    }
}
