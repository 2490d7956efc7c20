//! Whether the people who are compared are alike: the treated and the untreated, and the two groups.

use benefair_benefit::{Balance, Benefits};
use benefair_cohort::{Cohort, Levels, OneSided, Pathway, Sampling};

use crate::Settings;
use crate::plan::Unfair;
use crate::results::WarningCode::{Imbalance, PoorGroupOverlap, PoorOverlap, PropensityMismatch};
use crate::results::words::{count, percent, quoted_list};
use crate::results::{CohortSummary, Warning};

/// The share of a group that may be unlike anyone in the other before that is worth a warning.
const MUCH_UNMATCHED: f64 = 0.05;
/// A category is named if this share of people are in its one-sided levels.
const MANY_ONE_SIDED: f64 = 0.01;
const STANDARD_ERRORS: f64 = 2.8;

/// What the models made of a cohort. The warnings that can forbid advice need no more.
#[derive(Clone, Copy)]
pub(crate) struct Fit<'a> {
    pub(crate) cohort: &'a Cohort,
    pub(crate) benefits: &'a Benefits,
    pub(crate) balance: &'a [Balance],
    pub(crate) settings: &'a Settings,
}

/// How far one group and the reference resemble each other.
pub(crate) struct Likeness {
    pub(crate) group: usize,
    /// The shares of the reference and of the group who have almost nobody like them in the other.
    pub(crate) unmatched: [f64; 2],
    pub(crate) one_sided: Vec<OneSided>,
}

/// As `In 22 of the 400 levels of "site", everyone got the same decision.`
fn one_sided_levels(category: &OneSided, what: &str) -> String {
    let OneSided { column, levels, one_sided_levels, .. } = category;
    let outcome = match category.is_adjusted {
        true => "so the finding from the other levels is carried over to them. Merge small levels to avoid that",
        false => {
            "which leaves too few people to adjust for it. If it only groups the rows, make it the `cluster` alone"
        }
    };
    format!(" In {} of the {} levels of {column:?}, {what}, {outcome}.", count(*one_sided_levels), count(*levels))
}

fn notable(categories: &[OneSided]) -> impl Iterator<Item = &OneSided> {
    categories.iter().filter(|category| category.share > MANY_ONE_SIDED || !category.is_adjusted)
}

pub(super) fn poor_overlap(Fit { cohort, benefits, balance, .. }: Fit) -> Option<Warning> {
    let overlap = benefits.overlap()?;
    if !overlap.is_poor() && benefits.one_armed().iter().all(|category| category.is_adjusted) {
        return None;
    }
    let mut message = String::new();
    if overlap.is_poor() {
        let causes = benefits.causes_of_treatment(cohort);
        let causes = quoted_list(causes.iter().map(|&at| balance[at].column.as_str()));
        let by = if causes.is_empty() { String::new() } else { format!(", going chiefly by {causes}") };
        message = format!(
            "{} of people are of a kind that was almost always or almost never treated{by}. Their benefit is \
             extrapolated, and the intervals do not allow for that. Consider leaving such people out.",
            percent(overlap.share_extrapolated)
        );
    }
    message.extend(
        notable(benefits.one_armed()).map(|category| one_sided_levels(category, "everyone got the same decision")),
    );
    Some(Warning::new(PoorOverlap, message.trim_start()))
}

pub(super) fn imbalance(Fit { balance, settings, .. }: Fit) -> Option<Warning> {
    let columns = balance.iter().filter(|balance| balance.imbalanced).map(|balance| balance.column.as_str());
    let columns = Some(quoted_list(columns)).filter(|columns| !columns.is_empty())?;
    let remedy = match settings.is_trial() {
        true => "Treatment does not look random, so leave out `propensity`",
        false => {
            "If a column's numbers are codes, list it in `categorical`; otherwise leave out the kinds of people who were always or never treated"
        }
    };
    let message = format!(
        "After adjustment the treated still differ from the untreated in {columns}, which also predicts the outcome, \
         so benefits and gains may be biased. {remedy}."
    );
    Some(Warning::new(Imbalance, message))
}

/// The same check of those whose outcome is known.
pub(super) fn unrepresented(Fit { cohort, benefits, balance, .. }: Fit) -> Option<Warning> {
    let columns = quoted_list(benefits.unrepresented(cohort).into_iter().map(|at| balance[at].column.as_str()));
    let message = format!(
        "After adjustment those whose outcome is known still differ from everyone in {columns}, which also predicts the \
         outcome, so benefits and gains may be biased. If a column's numbers are codes, list it in `categorical`; \
         otherwise leave out the kinds of people who were nearly always lost."
    );
    (!columns.is_empty()).then(|| Warning::new(Imbalance, message))
}

/// Whether a known chance misses who was treated, or who got one of the `options`. `each` has any chances by row.
pub(super) fn propensity_mismatch(
    Fit { cohort, benefits, settings, .. }: Fit,
    each: &[Vec<f64>],
    options: &[String],
) -> Option<Warning> {
    let (sampling, of_any) =
        (cohort.sampling(), Some(benefits.predictions().propensity()).filter(|_| settings.is_trial())?);
    let treated = misfit(sampling, of_any, |row| cohort.decisions()[row])
        .map(|misfit| format!("`propensity` is {misfit} were treated. Check it, or leave it out."));
    let of_option = |(option, (chances, name)): (usize, (&Vec<f64>, &String))| {
        let misfit = misfit(sampling, chances, |row| cohort.received().of(row) == Some(option))?;
        Some(format!("`propensity` is {misfit} got {name:?}. List it in the order of `options`, or leave it out."))
    };
    let message =
        treated.or_else(|| each.iter().zip(options).enumerate().filter(|_| each.len() > 1).find_map(of_option))?;
    Some(Warning::new(PropensityMismatch, message))
}

/// As `50.0% on average, but 31.2%`, if the chances miss what happened: in everyone, or where they are low or high.
fn misfit(sampling: &Sampling, chances: &[f64], happened: impl Fn(usize) -> bool) -> Option<String> {
    let (happened, middle) = (|row: usize| f64::from(happened(row)), sampling.mean(|row| chances[row]));
    let judge = |who: &str, chosen: &dyn Fn(usize) -> bool| {
        let surprise = |row: usize| f64::from(chosen(row)) * (happened(row) - chances[row]);
        let (known, rate) = (sampling.mean_among(chosen, |row| chances[row])?, sampling.mean_among(chosen, happened)?);
        (sampling.mean(surprise).abs() > 4.0 * sampling.std_error(surprise))
            .then(|| format!("{}{who}, but {}", percent(known), percent(rate)))
    };
    if chances.iter().all(|&chance| chance == chances[0]) {
        return judge("", &|_| true);
    }
    judge(" on average", &|_| true)
        .or_else(|| judge(" on average where it is low", &|row| chances[row] < middle))
        .or_else(|| judge(" on average where it is high", &|row| chances[row] > middle))
}

/// Whether clusters that treat more than their people explain also have other outcomes than their people explain.
pub(super) fn confounding_cluster(Fit { cohort, benefits, settings, .. }: Fit) -> Option<Warning> {
    let is_covariate = |name: &&String| settings.confounders.contains(name) || settings.mediators.contains(name);
    let name = settings.cluster.as_ref().filter(|name| !is_covariate(name) && benefits.one_armed().is_empty())?;
    let (sampling, predictions, decisions) = (cohort.sampling(), benefits.predictions(), cohort.decisions());
    let decision = |row: usize| sampling.weight(row) * (f64::from(decisions[row]) - predictions.propensity()[row]);
    let outcome = |row: usize| sampling.weight(row) * predictions.surprise(cohort, row);

    // In each cluster, the sum of one person's surprise in the decision times another's in the outcome.
    let clusters = Levels::of_clusters(sampling);
    let (decided, fared, own) =
        (clusters.totals(decision), clusters.totals(outcome), clusters.totals(|row| decision(row) * outcome(row)));
    let sizes = clusters.totals(|row| sampling.weight(row));
    let products: Vec<f64> = (0..own.len())
        .filter(|&at| sizes[at] > 0.0)
        .map(|at| (decided[at] * fared[at] - own[at]) / sizes[at])
        .collect();
    let std_error = products.iter().map(|product| product * product).sum::<f64>().sqrt();
    (products.iter().sum::<f64>().abs() > STANDARD_ERRORS * std_error).then(|| {
        let message = format!(
            "The clusters in {name:?} differ both in how often they treat and in how their people fare, so benefits and \
             gains may be biased. Name it in `confounders` as well."
        );
        Warning::new(Imbalance, message)
    })
}

/// A warning for each group that is too unlike the reference.
pub(crate) fn of_groups(likeness: &[Likeness], cohort: &CohortSummary) -> Vec<Warning> {
    let names = cohort.group_names();
    let warning = |Likeness { group, unmatched: [unmatched, _], one_sided }: &Likeness| {
        let (x0, x1) = (&names[0], &names[*group]);
        let mut message = match *unmatched > MUCH_UNMATCHED {
            true => format!(
                "The groups barely overlap: {} of the group {x0} have almost nobody like them in the group {x1}. ",
                percent(*unmatched)
            ),
            false if one_sided.iter().all(|category| category.is_adjusted) => return None,
            false if names.len() == 2 => "Some people have nobody like them in the other group. ".to_owned(),
            false => format!("Some people of the groups {x0} and {x1} have nobody like them in the other. "),
        };
        message += "The split of a gap into effects is extrapolation for them; the total gap is not affected.";
        message.extend(notable(one_sided).map(|category| one_sided_levels(category, "everyone is of one group")));
        Some(Warning::new(PoorGroupOverlap, message))
    };
    likeness.iter().filter_map(warning).collect()
}

/// With the direct pathway removed and the reference as baseline, the others are scored as it with their own covariates.
pub(crate) fn of_removal(
    likeness: &[Likeness],
    cohort: &CohortSummary,
    unfair: &Unfair,
    is_scarce: bool,
) -> Vec<Warning> {
    let (names, applies) =
        (cohort.group_names(), (unfair.pathway, unfair.baseline) == (Pathway::Direct, 0) && is_scarce);
    let warning = |Likeness { group, unmatched: [_, unmatched], .. }: &Likeness| {
        let (share, x0, x1) = (percent(*unmatched), &names[0], &names[*group]);
        let message = format!(
            "{share} of the group {x1} have almost nobody like them in the group {x0}, so their counterfactual benefit is extrapolation."
        );
        (applies && *unmatched > MUCH_UNMATCHED).then(|| Warning::new(PoorGroupOverlap, message))
    };
    likeness.iter().filter_map(warning).collect()
}
