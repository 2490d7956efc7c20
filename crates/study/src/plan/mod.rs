//! Settings, checked for one job and with every default filled in. The work reads only these.
//!
//! A plan also keeps the settings as given, so that the results can record them as the table spells them.

mod apply;
mod columns;
mod estimation;
mod jobs;
mod limits;
mod named_limits;
mod own;
mod rationing;
mod study;
mod supply;

pub(crate) use self::apply::{ApplyPlan, AsStudied};
pub(crate) use self::estimation::Estimation;
pub(crate) use self::jobs::{AllocatePlan, DecomposePlan};
pub(crate) use self::limits::Also;
pub(crate) use self::own::OwnPlan;
pub(crate) use self::rationing::{Rationing, check_costs};
pub(crate) use self::study::{StudyPlan, Unfair};
pub(crate) use self::supply::{Limit, Quota, Sharers};
