//! Structural causal models: worlds whose counterfactuals are known, and mediators learned from data.
//!
//! A [`Model`] is a set of equations over independent noise. Its [`Units`] can be solved in any
//! [`World`], and an [`Oracle`] tells what no analyst can observe. Where there are data but no
//! equations, a [`MediatorModel`] learns the mediators that people would have had in the other group.
//!
//! ```
//! use benefair_cohort::Seed;
//! use benefair_scm::{Model, Noise, World};
//!
//! let model = Model::builder()
//!     .noise("coin", Noise::Bernoulli { chance: 0.5 })
//!     .formula("x", "coin")
//!     .formula("w", "1 + 2 * x")
//!     .equation("y", &["x", "w"], |inputs| 10.0 * inputs[0] + inputs[1])
//!     .build()?;
//! let units = model.units(3, Seed::new(1))?;
//!
//! // y under x = 1, with w as it would be under x = 0.
//! let nested = World::factual().set("x", 1.0).set_as_in("w", World::factual().set("x", 0.0));
//! assert_eq!(units.values("y", &nested)?, [11.0; 3]);
//! # Ok::<(), benefair_scm::Error>(())
//! ```

mod block;
mod builder;
mod error;
mod file;
mod formula;
mod graph;
mod mediators;
mod model;
mod noise;
mod oracle;
mod roles;
mod units;
mod world;

/// The types that this crate takes and gives, so that it can be a program's only dependency.
pub use benefair_cohort as cohort;

pub use builder::Builder;
pub use error::{Error, Place};
pub use mediators::{Copies, MediatorModel};
pub use model::Model;
pub use noise::Noise;
pub use oracle::{CanonicalType, Oracle};
pub use roles::Roles;
pub use units::Units;
pub use world::World;
