//! Estimates who benefits from a course: with the default stack, and with a linfa model as the base of a T-learner.
//!
//! Run with `cargo run --release --example benefit`.

use benefair_benefit::{Error, Estimator, Learner};
use benefair_cohort::{Cohort, Covariate, Group, People, Sampling, Seed};
use benefair_learn::Linfa;
use linfa_linear::LinearRegression;
use rand::RngExt;

const PEOPLE: usize = 5_000;

fn main() -> Result<(), Error> {
    // The less skilled gain more from the course, and were sent on it more often.
    let mut rng = Seed::new(1).stream("data", 0);
    let skill: Vec<f64> = (0..PEOPLE).map(|_| rng.random()).collect();
    let truth: Vec<f64> = skill.iter().map(|skill| 3.0 * (1.0 - skill).powi(2)).collect();
    let sent: Vec<bool> = skill.iter().map(|skill| rng.random_bool(0.7 - 0.5 * skill)).collect();
    let wage = (0..PEOPLE)
        .map(|row| 5.0 * skill[row] + f64::from(sent[row]) * truth[row] + rng.random_range(-1.0..1.0))
        .collect();
    let groups = (0..PEOPLE).map(|_| Group::from(rng.random_bool(0.5))).collect();
    let people = People::new(groups, vec![], vec![Covariate::numeric("skill", skill)?])?;
    let cohort = Cohort::new(people, sent, wage, Sampling::uniform(PEOPLE))?;

    // linfa-linear ignores weights, so it is declared unweighted, and would be refused for a weighted cohort.
    let with_linfa = Estimator::new(Learner::T).base(Linfa::unweighted(LinearRegression::new()));
    for (name, estimator) in [("default", Estimator::default()), ("linfa T", with_linfa)] {
        let benefits = estimator.estimate(&cohort)?;
        let average = cohort.sampling().estimate_mean(benefits.scores().benefit());
        let error = cohort.sampling().mean(|row| (benefits.fitted()[row] - truth[row]).powi(2)).sqrt();
        println!(
            "{name}: average benefit {:.2} to {:.2} (truly 1), error per person {error:.3}",
            average.low, average.high
        );
    }
    Ok(())
}
