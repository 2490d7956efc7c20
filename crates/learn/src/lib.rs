//! Plain supervised learners: boosting, evidence-tuned ridge regression, honest forests and a Bayesian sum of ramps.
//!
//! Columns are encoded once, as [`Features`], and shared by every fit. A [`Regressor`] turns a
//! [`Task`] into a [`Function`], which can be combined with others and saved. All learners use
//! weights, accept missing values and give the same result on any number of threads.
//!
//! ```
//! use benefair_cohort::{Covariate, Sampling, Seed};
//! use benefair_learn::{Features, Regressor, Ridge, Task};
//!
//! let dose: Vec<f64> = (0..100).map(f64::from).collect();
//! let response: Vec<f64> = dose.iter().map(|dose| 2.0 * dose + 1.0).collect();
//! let features = Features::new(vec![Covariate::numeric("dose", dose)?])?;
//! let (rows, sampling) = (Vec::from_iter(0..100), Sampling::uniform(100));
//!
//! let line = Ridge::linear().regress(&features, &Task::new(&rows, &response, &sampling, Seed::new(1)))?;
//! assert!((features.predict(&line, &[10])[0] - 21.0).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod algebra;
mod basis;
mod bins;
mod blend;
mod boosting;
mod cross_fit;
mod error;
mod evidence;
mod factor;
mod features;
mod forest;
mod function;
mod grow;
mod interop;
mod pairs;
mod ramps;
mod ridge;
mod single_index;
mod task;
mod tree;

/// The types that this crate takes and gives, so that it can be a program's only dependency.
pub use benefair_cohort as cohort;

#[doc(hidden)]
pub use blend::Losses;
pub use boosting::Boosting;
pub use cross_fit::CrossFit;
pub use error::Error;
#[doc(hidden)]
pub use factor::common_factor;
pub use features::{Encoder, Features};
pub use forest::Forest;
pub use function::Function;
pub use interop::{Linfa, Model};
#[doc(hidden)]
pub use ramps::{Posterior, Ramps, Summary};
pub use ridge::Ridge;
pub use single_index::SingleIndex;
pub use task::{Regressor, Task};
