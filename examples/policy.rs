//! Shares out four beds among ten patients, with and without a cap on the gap between two groups.
//!
//! Run with `cargo run --release --example policy`.

use benefair_cohort::Group::{X0, X1};
use benefair_cohort::{Sampling, Seed};
use benefair_policy::{Allocator, Budget, Error, Pool};

fn main() -> Result<(), Error> {
    let groups = [X0, X0, X0, X0, X0, X1, X1, X1, X1, X1];
    let benefits = [0.9, 0.8, 0.7, 0.5, -0.1, 0.5, 0.4, 0.3, 0.2, 0.0];
    let pool = Pool::new(&groups, &benefits, &Sampling::uniform(benefits.len()))?;
    let allocation = Allocator::new(Budget::places(4)).max_gap(0.0).allocate(&pool)?;

    for (name, assignment) in [("bf", Some(allocation.bf)), ("ut", allocation.ut)] {
        let Some(assignment) = assignment else { continue };
        let drawn = assignment.draw(&pool, Seed::new(1))?;
        let treated: Vec<usize> = (0..drawn.len()).filter(|&patient| drawn[patient]).collect();
        println!("{name}: chances {:.1?}, beds go to {treated:?}", assignment.probabilities);
    }
    Ok(())
}
