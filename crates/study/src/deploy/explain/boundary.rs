//! The benefit at which a rule would begin to treat one person.

use benefair_cohort::{Costs, People, Sampling};
use benefair_policy::{Counterfactual, Rule, Score};

use crate::Error;
use crate::deploy::scorer::Scored;

/// Moves all of the person's benefits together, and gives that of the `option` where their chance leaves zero.
/// Asking the rule itself serves thresholds, costs and prices alike.
pub(super) fn find(
    rule: &Rule,
    alone: &People,
    scored: &Scored,
    costs: Option<&Costs>,
    option: usize,
) -> Result<Option<f64>, Error> {
    let own = match rule.score() {
        Score::Benefit => Vec::from_iter(scored.benefits.iter().map(|benefits| benefits[0])),
        _ => scored.counterfactual.iter().map(|copies| copies.benefits()[0]).collect(),
    };
    let is_treated = |benefit: f64| {
        let moved = || own.iter().map(|other| other - own[option] + benefit);
        let counterfactual = moved().map(|benefit| Counterfactual::from_copies(vec![(0, 1.0, benefit)]));
        let moved = Scored {
            benefits: moved().map(|benefit| vec![benefit]).collect(),
            counterfactual: counterfactual.collect::<Result<_, _>>()?,
            closed: scored.closed.clone(),
        };
        let chances = rule.chances(&moved.menu(alone, &Sampling::uniform(1), costs)?)?;
        Ok::<_, Error>(chances.iter().any(|chances| chances[0] > 0.0))
    };
    let reach = 1e12 * own[option].abs().clamp(1e-6, 1e80);
    let (mut low, mut high) = (-reach, reach);
    if is_treated(low)? || !is_treated(high)? {
        return Ok(None);
    }
    for _ in 0..100 {
        let middle = low.midpoint(high);
        *(if is_treated(middle)? { &mut high } else { &mut low }) = middle;
    }
    // A rule that treats all who benefit at all leaves the low end at exactly zero.
    Ok(Some(if low == 0.0 { 0.0 } else { high }))
}
