//! What still holds if hidden causes swayed who was treated, and how strong they must be to undo each finding.

use benefair_cohort::{End, Estimate, Margins};
use benefair_policy::{Chances, any_option};

use super::comparisons::Target;
use super::doubts::{Doubts, gains};
use super::evidence::Evidence;
use super::means::Mean;
use super::policies::Valuation;
use crate::recipes::{LIMITED, SAFE};
use crate::results::{GainAtGamma, HiddenCauses, HiddenInGroup, Named, Range};
use crate::{Error, Settings};

/// The curve has this many steps up to the user's Γ, and as many beyond.
const STEPS: usize = 5;
/// These find a Γ to within a thousandth of itself.
const HALVINGS: usize = 13;

/// `advised` has the out-of-fold chances of the advice, unless that is to wait.
pub(super) fn describe(
    valuation: &Valuation,
    doubts: &Doubts,
    advised: Option<&[Chances]>,
    protected: &str,
) -> Result<HiddenCauses, Error> {
    let Valuation { evidence, built, shares, .. } = *valuation;
    let margins = &doubts.main;
    let Evidence { cohort, benefits, events, .. } = evidence;
    let average = |margins: &Margins| of_mean(evidence, margins, None, (evidence.average, &|_| true));
    let of_option = |(at, (own, name)): (usize, (benefair_benefit::OneOption, &String))| {
        let reported = own.average(cohort, events, |_| true).filter(|_| built.menu.options() > 1)?;
        Some((name.clone(), of_mean(evidence, margins, Some(at), (reported, &|row| own.is_open(row)))))
    };

    let mut claims = vec![("average_benefit", fails_at(doubts, |margins| Ok(average(margins)))?)];
    for (at, name) in
        ["gain", "gain_over_current", "gain_over_random"].into_iter().enumerate().filter(|_| advised.is_some())
    {
        claims.push((name, fails_at(doubts, |margins| Ok(gains(evidence, margins, advised)?[at]))?));
    }
    let stride = if doubts.gamma > 1.0 { (doubts.gamma - 1.0) / STEPS as f64 } else { 0.1 };
    let at_step = |step: usize| {
        let gamma = 1.0 + stride * step as f64;
        let [gain, gain_over_current, _] = gains(evidence, &doubts.at(gamma), advised)?;
        Ok(GainAtGamma { gamma, gain, gain_over_current })
    };
    let bounds = built.menu.own_scores().iter().find(|own| !own.best.is_empty());
    let scores = bounds.map_or(Vec::new(), |own| built.menu.best(|option, row| own.values[option][row]));
    Ok(HiddenCauses {
        gamma: doubts.gamma,
        average_benefit: average(margins),
        average_net_benefit: valuation
            .outcomes
            .net
            .map(|net| of_mean(net, &doubts.ranked[1], None, (net.average, &|_| true))),
        by_option: benefits
            .each_option()
            .into_iter()
            .zip(&shares.names.options)
            .enumerate()
            .filter_map(of_option)
            .collect(),
        by_group: by_group(valuation, doubts)?,
        share_who_surely_benefit: evidence
            .everyone
            .mean(|row| f64::from(scores.get(row).is_some_and(|&score| score > 0.0))),
        fails_at: claims.into_iter().filter_map(|(name, gamma)| Some((name.to_owned(), gamma?))).collect(),
        curve: (0..=2 * STEPS).filter(|_| advised.is_some()).map(at_step).collect::<Result<_, Error>>()?,
        odds_moved_by: odds_moved_by(evidence, protected)?,
    })
}

fn by_group(
    &Valuation { evidence, built, shares, gaps, .. }: &Valuation,
    doubts: &Doubts,
) -> Result<Named<HiddenInGroup>, Error> {
    let (Evidence { cohort, benefits, events, .. }, menu) = (evidence, &built.menu);
    let members = |group: usize| move |row: usize| menu.groups().of(row) == group;
    let unguarded = any_option(built.get(LIMITED).or_else(|_| built.get("bf"))?.chances);
    let safe = any_option(built.get(SAFE)?.chances);
    let shifts = menu.group_means(|row| safe[row] - unguarded[row]);
    let of_group = |(group, name): (usize, &String)| {
        let average = benefits.any_option().average(cohort, events, members(group));
        let reported = gaps.gaps[&Target::Benefit].by_group[group].map(|own| own.gap.total);
        let gap = |margins: &Margins, reported: Estimate| {
            let mean = |own: usize, score: &dyn Fn(usize) -> f64| Mean::among(cohort.sampling(), members(own), score);
            let plain = |own: usize| mean(own, &|row| benefits.scores().benefit()[row]);
            let shift = |own: usize, end: End| mean(own, &|row| margins.of_benefit(None, end, row));
            let at_end = |end: End| shift(group, end).plus(-1.0, &shift(0, end.other()));
            Range::new(
                End::BOTH
                    .map(|end| plain(group).plus(-1.0, &plain(0)).moved(reported, &at_end(end), cohort.sampling())),
            )
        };
        let own = HiddenInGroup {
            average_benefit: average.map(|average| of_mean(evidence, &doubts.main, None, (average, &members(group)))),
            benefit_gap: reported.map(|reported| gap(&doubts.main, reported)),
            gap_fails_at: reported
                .map(|reported| fails_at(doubts, |margins| Ok(gap(margins, reported))))
                .transpose()?
                .flatten(),
            shift: shifts[group].unwrap_or(0.0),
        };
        Ok((name.clone(), own))
    };
    shares.names.groups.iter().enumerate().map(of_group).collect()
}

/// The range of the mean benefit of an option, or else of any, among some people. It comes with its reported estimate.
fn of_mean(
    evidence: Evidence,
    margins: &Margins,
    option: Option<usize>,
    (reported, is_member): (Estimate, &dyn Fn(usize) -> bool),
) -> Range {
    let (benefits, sampling) = (evidence.benefits, evidence.cohort.sampling());
    let scores = option.map_or(benefits.scores().benefit(), |option| benefits.each_option()[option].scores);
    let plain = Mean::among(sampling, is_member, |row| scores[row]);
    let shift = |end: End| Mean::among(sampling, is_member, |row| margins.of_benefit(option, end, row));
    Range::new(End::BOTH.map(|end| plain.moved(reported, &shift(end), sampling)))
}

/// The Γ from which a range allows zero. None if it does so without any hidden cause.
fn fails_at(doubts: &Doubts, range: impl Fn(&Margins) -> Result<Range, Error>) -> Result<Option<f64>, Error> {
    let holds = |gamma: f64| range(&doubts.at(gamma)).map(|range| range.excludes_zero());
    if !holds(1.0)? {
        return Ok(None);
    }
    let (mut low, mut high) = (1.0, Settings::MOST_GAMMA);
    for _ in 0..HALVINGS {
        let middle = f64::sqrt(low * high);
        *(if holds(middle)? { &mut low } else { &mut high }) = middle;
    }
    Ok(Some(high))
}

fn odds_moved_by(Evidence { cohort, benefits, .. }: Evidence, protected: &str) -> Result<Named<f64>, Error> {
    let (covariates, mut moved) = (cohort.people().covariates(), benefits.odds_moved(cohort)?);
    moved.sort_by(|a, b| b.1.total_cmp(&a.1));
    let name = |feature: usize| feature.checked_sub(1).map_or(protected, |at| covariates[at].name()).to_owned();
    Ok(moved.into_iter().map(|(feature, factor)| (name(feature), factor)).collect())
}
