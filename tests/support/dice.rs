//! Random numbers that depend only on a seed, a row and a stream.

use benefair::cohort::normal_quantile;

#[derive(Clone, Copy)]
pub(crate) struct Dice(pub(crate) u64);

impl Dice {
    /// By SplitMix64. There are eight streams.
    pub(crate) fn uniform(self, row: usize, stream: u64) -> f64 {
        let mut bits = ((self.0 << 32) + row as u64 * 8 + stream + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits >> 11) as f64 + 0.5) / (1_u64 << 53) as f64
    }

    pub(crate) fn normal(self, row: usize, stream: u64) -> f64 {
        normal_quantile(self.uniform(row, stream))
    }

    /// Eight more streams.
    pub(crate) fn others(self) -> Dice {
        Dice(self.0 + (1 << 24))
    }
}

pub(crate) fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}
