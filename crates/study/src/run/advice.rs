//! What the evidence supports doing, and the policy that does it. This is decided here and nowhere else.

use benefair_cohort::Estimate;
use benefair_policy::{Chances, Gains};

use super::built::Built;
use super::evidence::Evidence;
use super::ingredients::Known;
use super::options;
use super::outcomes::Outcomes;
use crate::Error;
use crate::plan::StudyPlan;
use crate::recipes::{self, GRADED, LOTTERY};
use crate::results::{Action, Warning};

/// A finding is close to its line within this many times what another seed would move it by,
const SWINGS: f64 = 2.0;
/// and always within this many standard errors.
const CLOSE: f64 = 0.5;
/// The test of a varying benefit rejects from this statistic up.
const VARIES_FROM: f64 = 1.645;

pub(super) struct Advice {
    pub(super) action: Action,
    pub(super) policy: Option<String>,
    /// The evidence's own policy, if the user chose another.
    pub(super) in_place_of: Option<String>,
    /// The [chances](Advice::chances) if there is no such policy.
    unadvised: (Chances, Vec<Chances>),
    /// What the best ranking gains over a lottery, by the evidence that was weighed.
    pub(super) gain_over_random: Estimate,
    /// What the flat lottery gains in the main outcome, whether or not it is kept.
    pub(super) lottery_gain: Estimate,
    pub(super) is_close: bool,
}

impl Advice {
    /// The `evidence` is on what the policies seek, with any priorities, other outcomes and hidden causes weighed in.
    /// Leaves among the `built` policies those that the user asked for, and the advised one.
    pub(super) fn new(
        (evidence, outcomes): (&Evidence, &Outcomes),
        built: &mut Built,
        known: &Known,
        warnings: &[Warning],
        plan: &StudyPlan,
    ) -> Result<Advice, Error> {
        // Priorities and hidden causes make some people's benefit count for more, even if it is the same for all.
        let is_weighed =
            built.menu.limits().priorities.windows(2).any(|pair| pair[0] != pair[1]) || plan.gamma > Some(1.0);
        let ranking = plan.ranking;
        [LOTTERY, ranking].into_iter().try_for_each(|name| built.add(name, known))?;
        let gains = evidence.gains(Some(&built.out_of_fold[ranking]))?;
        let lottery_gain = outcomes.main.gain(&built.out_of_fold[LOTTERY])?;
        // The plain average leaves the hidden causes aside, since it takes no proof to withhold what seems to harm.
        let (action, is_close) = weigh((evidence, outcomes.ranked().average), built, (ranking, &gains), is_weighed)?;
        let supported = match action {
            Action::Rank => Some(ranking),
            Action::Lottery if has_something_to_grade(evidence, built, ranking) => Some(GRADED),
            Action::Lottery | Action::Unproven => Some(LOTTERY),
            _ => None,
        };
        plan.rationing.added.iter().map(String::as_str).chain(supported).try_for_each(|name| built.add(name, known))?;
        let presented = supported.map(|name| plan.presented.as_deref().unwrap_or(name));
        let nobody = || vec![vec![0.0; built.menu.people()]; built.menu.options()];
        let is_sound = !warnings.iter().any(|warning| warning.code.forbids_advice());
        let unadvised = match presented {
            Some(_) if is_sound => Default::default(),
            Some(name) => (built.get(name)?.chances.to_vec(), built.out_of_fold[name].clone()),
            None => (nobody(), vec![nobody()]),
        };

        let [supported, presented] = [supported, presented].map(|name| name.filter(|_| is_sound));
        let is_asked_for = |name: &str| plan.rationing.added.iter().any(|added| added == name);
        built.retain(|name| recipes::is_always_built(name) || is_asked_for(name) || Some(name) == supported);
        Ok(Advice {
            action: if is_sound { action } else { Action::Wait },
            policy: presented.map(str::to_owned),
            in_place_of: supported.filter(|_| supported != presented).map(str::to_owned),
            unadvised,
            gain_over_random: gains.gain_over_random,
            lottery_gain,
            is_close: is_close && is_sound,
        })
    }

    /// What the first page's figures describe: the chances, and in each split those to judge them by.
    pub(super) fn chances<'a>(&'a self, built: &'a Built) -> Result<(&'a [Vec<f64>], &'a [Chances]), Error> {
        Ok(match &self.policy {
            Some(name) => (built.get(name)?.chances, &built.out_of_fold[name]),
            None => (&self.unadvised.0, &self.unadvised.1),
        })
    }
}

/// The action for data that have no fault, given the name and the gains of the best ranking that is allowed.
/// With it comes whether the choice between ranking and not is close.
fn weigh(
    (evidence, plain): (&Evidence, Estimate),
    built: &Built,
    (ranking, gains): (&str, &Gains),
    is_weighed: bool,
) -> Result<(Action, bool), Error> {
    let Evidence { benefits, average, .. } = *evidence;
    let (ranking, lottery) = (&built.out_of_fold[ranking], &built.out_of_fold[LOTTERY]);
    let helps_some = (benefits.heterogeneity().is_found() || is_weighed) && gains.gain.low > 0.0;
    // It must beat lots for the places that it fills, and also the lottery that would be advised in its stead.
    let over_lots = [gains.gain_over_random, evidence.difference(ranking, lottery)?];
    let beats_lots = over_lots.iter().all(|own| own.low > 0.0);
    let margin = |own: &Estimate| if own.std_error > 0.0 { own.low / own.std_error } else { f64::NEG_INFINITY };
    let varies = if is_weighed { f64::INFINITY } else { benefits.heterogeneity().statistic - VARIES_FROM };
    let narrowest = over_lots.iter().chain([&gains.gain]).map(margin).fold(varies, f64::min);
    let helps = |&(own, p_value): &(Option<Estimate>, Option<f64>)| {
        p_value.is_some_and(|p| p < 0.05) && own.is_some_and(|own| own.estimate > 0.0)
    };
    let action = match () {
        () if helps_some && beats_lots => Action::Rank,
        () if helps_some || average.low > 0.0 || options::averages(evidence).iter().any(helps) => Action::Lottery,
        () if plain.high < 0.0 => Action::Nobody,
        () => Action::Unproven,
    };
    Ok((action, narrowest.abs() < CLOSE.max(SWINGS * benefits.swing())))
}

/// Grading needs benefits that differ. Without scarcity it would only refuse those whose estimate is not positive,
/// which takes evidence that the benefit varies.
fn has_something_to_grade(evidence: &Evidence, built: &Built, ranking: &str) -> bool {
    let varies = |benefits: &&[f64]| benefits.iter().any(|own| (own - benefits[0]).abs() > 1e-9 * own.abs());
    let own = built.menu.own(ranking).map(|own| Vec::from_iter(own.values.iter().map(Vec::as_slice)));
    (varies(&built.menu.limits().priorities) || own.as_deref().unwrap_or(built.menu.benefits()).iter().any(varies))
        && (built.allotments.scarce || evidence.benefits.heterogeneity().is_found())
}
