//! The margins that hidden causes leave around each outcome's estimates.

use benefair_benefit::HiddenCauses;
use benefair_cohort::{End, Estimate, Margins, Seed};
use benefair_policy::{Chances, Gains};
use benefair_table::StudyData;

use super::evidence::{Estimated, Evidence};
use crate::Error;
use crate::results::{GainBounds, Range};

pub(super) struct Doubts<'a> {
    pub(super) gamma: f64,
    causes: HiddenCauses,
    left_out: &'a [bool],
    /// The scores of the main outcome's margins.
    pub(super) main: Margins,
    /// Of what the policies rank by: as the models expect them, and their scores.
    pub(super) ranked: [Margins; 2],
}

impl<'a> Doubts<'a> {
    /// `weighed` has the other outcomes that have a worth.
    pub(super) fn new(
        gamma: f64,
        data: &'a StudyData,
        (main, weighed): (&Estimated, &[(f64, &Estimated)]),
        seed: Seed,
    ) -> Result<Doubts<'a>, Error> {
        let causes = main.benefits.hidden_causes(main.cohort, seed)?;
        let mut ranked = causes.margins(gamma);
        let is_left_out = |row: usize| data.left_out.get(row) == Some(&true);
        let scores = ranked[1].clone().without(is_left_out);
        for (worth, other) in weighed {
            let margins = other.benefits.hidden_causes(other.cohort, seed)?.margins(gamma);
            ranked.iter_mut().zip(margins).for_each(|(own, other)| own.add(*worth, other));
        }
        Ok(Doubts { gamma, causes, left_out: &data.left_out, main: scores, ranked })
    }

    /// The scores of the main outcome's margins at another Γ.
    pub(super) fn at(&self, gamma: f64) -> Margins {
        let [_, scores] = self.causes.margins(gamma);
        scores.without(|row| self.left_out.get(row) == Some(&true))
    }
}

/// A policy's ranges, and each group's. Without `out_of_fold` chances, the policy is the current decisions.
pub(super) fn of_policy(
    evidence: Evidence,
    margins: &Margins,
    out_of_fold: Option<&[Chances]>,
) -> Result<(GainBounds, Vec<GainBounds>), Error> {
    let [worst, best] = End::BOTH.map(|end| evidence.at_bound(margins, end).gains_by_group(out_of_fold, None));
    let of_group = |(worst, best): (Option<[Estimate; 2]>, Option<[Estimate; 2]>)| {
        let [gain_bounds, gain_over_current_bounds] = [0, 1].map(|at| Some(Range::new([worst?[at], best?[at]])));
        GainBounds { gain_bounds, gain_over_current_bounds, gain_over_random_bounds: None }
    };
    let [gain_bounds, gain_over_current_bounds, gain_over_random_bounds] =
        gains(evidence, margins, out_of_fold)?.map(Some);
    let overall = GainBounds { gain_bounds, gain_over_current_bounds, gain_over_random_bounds };
    Ok((overall, worst?.into_iter().zip(best?).map(of_group).collect()))
}

/// Over nobody, over the current decisions, and over a lottery.
pub(super) fn gains(
    evidence: Evidence,
    margins: &Margins,
    out_of_fold: Option<&[Chances]>,
) -> Result<[Range; 3], Error> {
    let [worst, best] = End::BOTH.map(|end| evidence.at_bound(margins, end).gains(out_of_fold));
    let ends = [worst?, best?];
    let range = |gain: fn(Gains) -> Estimate| Range::new(ends.map(gain));
    Ok([range(|own| own.gain), range(|own| own.gain_over_current), range(|own| own.gain_over_random)])
}
