//! A few sets of prices, whose mixture is the best policy. They are saved, and decide for new people too.

use serde::{Deserialize, Serialize};

use super::amounts::{Amounts, View};
use super::market::Market;
use crate::Threshold;
use crate::build::blur::Blur;
use crate::build::scores::Scores;

/// A chance this near 0 or 1 is what is left of the search's error.
const DUST: f64 = 1e-9;

/// Everyone climbs their ladder of options, valued at these prices, as far as their site's threshold allows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Priced {
    pub(super) prices: Amounts,
    /// One for each site, one for everyone, or none if only the prices keep the limits.
    pub(super) thresholds: Vec<Threshold>,
}

/// A person's chance is the weighted mean of their chances under the parts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mixture {
    pub(super) view: View,
    pub(super) parts: Vec<(f64, Priced)>,
    /// At the best policy, what one more place in each option would be worth, and where each site stops. They only describe
    /// it, and are empty if it has no such limits, or weighs the groups unequally.
    pub(crate) option_prices: Vec<f64>,
    pub(crate) thresholds: Vec<Threshold>,
}

impl Mixture {
    /// For each of these cases, each option's chance in turn. A chance on which the parts agree stays exact.
    pub(crate) fn chances(&self, scores: &Scores, cases: &[usize], blur: &Blur) -> Vec<f64> {
        let market = Market::new(scores, cases, blur, self.view.clone());
        let (mut means, mut total) = (vec![0.0; cases.len() * market.options], 0.0);
        for (share, Priced { prices, thresholds }) in &self.parts {
            let mut own = vec![0.0; means.len()];
            for steps in market.steps(prices) {
                market.decide(&steps, thresholds, |buyer, option, chance| {
                    own[buyer / market.copies * market.options + option] += chance * blur.slice(buyer % market.copies)
                });
            }
            total += share;
            means
                .iter_mut()
                .zip(own)
                .for_each(|(mean, own)| *mean += (own / market.copies as f64 - *mean) * (share / total));
        }
        means
            .into_iter()
            .map(|chance| if (chance - chance.round()).abs() < DUST { chance.round() + 0.0 } else { chance })
            .collect()
    }

    /// Under a blind cap, each person's benefit after the charge for their likely group.
    pub(crate) fn charged_benefits(&self, scores: &Scores) -> Option<Vec<f64>> {
        let view = Some(self.view.clone()).filter(|view| view.is_blind)?;
        let (market, mut prices) = (Market::new(scores, &scores.of(None), &Blur::default(), view), None::<Amounts>);
        for (share, part) in &self.parts {
            prices.get_or_insert_with(|| market.amounts([0.0; 3])).add(*share, &part.prices);
        }
        Some(market.best_values(&prices?).collect())
    }

    pub(crate) fn sites(&self) -> usize {
        self.parts.first().map_or(0, |(_, part)| part.thresholds.len())
    }

    /// Checks a loaded mixture. Prices for more groups than there are do no harm.
    pub(crate) fn is_valid(&self, groups: usize, options: usize) -> bool {
        let is_whole = |(share, Priced { prices, thresholds }): &(f64, Priced)| {
            let has_amounts =
                prices.benefit.len().min(prices.spending.len()) >= groups && prices.places.len() == options;
            *share > 0.0
                && has_amounts
                && thresholds.len() == self.sites()
                && thresholds.iter().all(Threshold::is_valid)
        };
        self.parts.iter().all(is_whole)
            && (self.parts.iter().map(|(share, _)| share).sum::<f64>() - 1.0).abs() < 1e-6
            && [0, options].contains(&self.option_prices.len())
            && [0, self.sites()].contains(&self.thresholds.len())
    }
}
