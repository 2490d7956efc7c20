//! What the benchmarks share.

mod counts;
mod coverage;
mod many;
mod unknown;
mod untidy;

use benefair::cohort::{Group, Seed};
pub use counts::{Calibration, Count};
pub use coverage::{WORLDS, calibrate};
pub use many::{MANY, Many};
use rand::RngExt;
pub use unknown::{UNKNOWN, Unknown};
pub use untidy::{UNTIDY, Untidy};

/// Any error ends a benchmark.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Groups and benefits for a pool in which x1 is ahead and most people benefit. With ties there are about 20 values.
pub fn random_benefits(people: usize, ties: bool, seed: u64) -> (Vec<Group>, Vec<f64>) {
    let mut rng = Seed::new(seed).stream("benefits", 0);
    let person = |_| {
        let group = Group::from(rng.random::<bool>());
        let benefit = rng.random::<f64>() + rng.random::<f64>() + 0.2 * group.indicator() - 0.5;
        (group, if ties { (benefit * 10.0).round() } else { benefit })
    };
    (0..people).map(person).unzip()
}

/// The benchmarks take as many splits into folds as a study chooses. Their tests take two, to be quick.
const SPLITS: Option<usize> = if cfg!(test) { Some(2) } else { None };
