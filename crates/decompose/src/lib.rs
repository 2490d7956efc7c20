//! Splits a gap between two groups into direct, indirect and spurious effects, with intervals.
//!
//! For a target T, take four means: A and E are those of groups x0 and x1; B is x0's had it been x1
//! with the same mediators; C is x0's had it been x1 with x1's mediators. Then direct = B − A,
//! indirect = C − B and spurious = E − C, so the three add up to the gap.
//!
//! ```
//! use benefair_cohort::{Covariate, Group, People, Sampling, Seed};
//! use benefair_decompose::Decomposer;
//!
//! // Group x1 has a score higher by 1 on average. Pay follows the score, with 3 more for x1.
//! let groups: Vec<Group> = (0..1000).map(|row| Group::from(row % 2 == 1)).collect();
//! let score: Vec<f64> = (0..1000).map(|row| f64::from(row / 2 % 20 + row % 2)).collect();
//! let pay: Vec<f64> = score.iter().zip(&groups).map(|(score, x)| 2.0 * score + 3.0 * x.indicator()).collect();
//! let people = People::new(groups, vec![], vec![Covariate::numeric("score", score)?])?;
//!
//! let gap = Decomposer::new(&people, &Sampling::uniform(1000), 5, Seed::new(1))?.observed(&pay)?.gap();
//! assert!((gap.direct.estimate - 3.0).abs() < 0.01 && (gap.indirect.estimate - 2.0).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod conditioning;
mod decomposer;
mod decomposition;
mod error;
mod means;
mod pooled;
mod transport;

/// The types that this crate takes and gives, so that it can be a program's only dependency.
pub use benefair_cohort as cohort;

pub use decomposer::Decomposer;
pub use decomposition::Decomposition;
pub use error::Error;
#[doc(hidden)]
pub use pooled::Pooled;
pub use transport::Transport;
