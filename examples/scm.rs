//! Writes a small world, asks its oracle for the truth, and learns its counterfactuals back from data.
//!
//! Run with `cargo run --release --example scm`.

use benefair_cohort::{Group, Sampling, Seed};
use benefair_scm::{MediatorModel, Model, World};

const TRAINING: &str = r#"
[roles]
protected = "x"
confounders = ["age"]
mediators = ["experience"]
decision = "course"
outcome = "wage"

[noise]
u_age = "uniform(20, 60)"
u_x = "logistic(0, 1)"
u_experience = "normal(0, 0.3)"
u_course = "bernoulli(0.3)"
u_wage = "normal(0, 2)"

[variables]
age = "u_age"
x = "u_x < (40 - age) / 30"
experience = "(age - 18) * exp(-0.7 - 0.4 * x + u_experience)"
course = "u_course"
wage = "12 + 0.2 * experience + course * (3 - 0.1 * experience + 0.5 * x) + u_wage"
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let seed = Seed::new(1);
    let units = Model::parse(TRAINING)?.units(20_000, seed)?;

    let oracle = units.oracle()?;
    println!("average benefit {:.2}", oracle.average_benefit()?);
    for (part, effect) in oracle.benefit_gap()?.parts() {
        println!("  {part:<8} gap in benefit {effect:+.2}");
    }

    // The learner sees only groups, confounders and mediators; the model knows the answer.
    let people = units.people()?;
    let learned = MediatorModel::fit(&people, &Sampling::uniform(people.len()), Group::X0, None, seed)?;
    let copies = learned.apply(&people)?;
    let truth = units.values("experience", &World::factual().set("x", 0.0))?;

    println!("years of experience in group x1, and had they been in x0:");
    for copy in copies.people().rows_in(Group::X1).into_iter().take(5) {
        let person = copies.sources()[copy];
        let (factual, moved) = (people.mediators()[0].values()[person], copies.people().mediators()[0].values()[copy]);
        println!("  {factual:5.1} -> learned {moved:5.1}, true {:5.1}", truth[person]);
    }
    Ok(())
}
