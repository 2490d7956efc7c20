//! The outcome under one decision: its spread among people who look alike, and the margins that follow from it.

use benefair_cohort::{Cohort, Margin};

use super::sample::{Sample, loss};

/// People are put in bands by their mean outcome, and each band has a shape of its own.
const ROWS_IN_A_BAND: usize = 300;
const MOST_BANDS: usize = 6;

#[derive(Debug, Clone)]
pub(super) struct Arm {
    /// Each person's chance of the decision, and their mean outcome under it.
    chances: Vec<f64>,
    means: Vec<f64>,
    got: Vec<bool>,
    /// How many people each outcome stands for. It is 0 for the other decisions, and where the outcome is unknown.
    stands_for: Vec<f64>,
    noise: Noise,
}

#[derive(Debug, Clone)]
enum Noise {
    /// The outcome has only these values, so its mean says all.
    Binary(f64, f64),
    /// The outcome is its mean, plus a scale times a draw from its band's sample.
    Scaled { scales: Vec<f64>, cuts: Vec<f64>, bands: Vec<Sample> },
}

impl Arm {
    /// `known` says how many people each outcome stands for. There are no `scales` for a binary outcome.
    pub(super) fn new(
        cohort: &Cohort,
        (got, known): (Vec<bool>, &[f64]),
        [chances, means]: [Vec<f64>; 2],
        scales: &[f64],
    ) -> Arm {
        let stands_for = Vec::from_iter(got.iter().zip(known).map(|(&got, weight)| f64::from(got) * weight));
        let noise = cohort
            .binary_outcome()
            .map_or_else(|| Noise::scaled(cohort, &stands_for, &means, scales), |(low, high)| Noise::Binary(low, high));
        Arm { chances, means, got, stands_for, noise }
    }

    /// Each person's margins: as the models expect them, and as doubly robust scores.
    pub(super) fn margins(&self, outcomes: &[f64], gamma: f64) -> [Margin; 2] {
        let side = |sign: f64| -> (Vec<f64>, Vec<f64>) {
            let reach = self.reach(gamma, sign);
            let of_person = |row: usize| {
                let ((quantile, distance), chance) = (reach(row), self.chances[row]);
                // Only the outcome that was not seen is in doubt. Those who got the decision correct its model.
                let score = match self.got[row] {
                    true => {
                        let surprise = loss(gamma, sign * (outcomes[row] - quantile)) - distance;
                        self.stands_for[row] * surprise * (1.0 - chance) / chance.max(f64::MIN_POSITIVE)
                    }
                    false => distance,
                };
                ((1.0 - chance) * distance, score)
            };
            (0..outcomes.len()).map(of_person).unzip()
        };
        let (below, above) = (side(-1.0), side(1.0));
        [[below.0, above.0], [below.1, above.1]]
    }

    /// A person's quantile, and how far their mean could be moved.
    fn reach(&self, gamma: f64, sign: f64) -> Box<dyn Fn(usize) -> (f64, f64) + '_> {
        match &self.noise {
            &Noise::Binary(low, high) => Box::new(move |row| {
                let good = ((self.means[row] - low) / (high - low)).clamp(0.0, 1.0);
                let about = |point: f64| {
                    (
                        point,
                        good * loss(gamma, sign * (high - point)) + (1.0 - good) * loss(gamma, sign * (low - point)),
                    )
                };
                std::cmp::min_by(about(low), about(high), |a, b| a.1.total_cmp(&b.1))
            }),
            Noise::Scaled { scales, cuts, bands } => {
                let of_bands = Vec::from_iter(bands.iter().map(|band| band.reach(gamma, sign)));
                Box::new(move |row| {
                    let (quantile, distance) = of_bands[cuts.partition_point(|&cut| cut <= self.means[row])];
                    (self.means[row] + scales[row] * quantile, scales[row] * distance)
                })
            }
        }
    }
}

impl Noise {
    fn scaled(cohort: &Cohort, stands_for: &[f64], means: &[f64], scales: &[f64]) -> Noise {
        let weight = |row: usize| cohort.sampling().weight(row) * stands_for[row];
        let mut rows = Vec::from_iter((0..means.len()).filter(|&row| weight(row) > 0.0));
        rows.sort_by(|&a, &b| means[a].total_cmp(&means[b]));
        let size = rows.len().div_ceil((rows.len() / ROWS_IN_A_BAND).clamp(1, MOST_BANDS));
        let draw = |&row: &usize| ((cohort.outcomes()[row] - means[row]) / scales[row], weight(row));
        Noise::Scaled {
            scales: scales.to_vec(),
            cuts: rows.chunks(size).skip(1).map(|band| means[band[0]]).collect(),
            bands: rows.chunks(size).map(|band| Sample::new(band.iter().map(draw))).collect(),
        }
    }
}
