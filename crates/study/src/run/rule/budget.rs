//! Narrows a rule until it needs no more than the budget allows.

use benefair_policy::Supply;

use super::case::{Case, Cases, Tally};
use super::clause::Clause;

/// A new condition makes a rule harder to read, so it must save this share of everyone from a wrong decision.
const PRICE_OF_A_CONDITION: f64 = 0.005;

/// A way to treat fewer people.
struct Trim {
    /// The clause to replace, and what replaces it.
    at: usize,
    clauses: Vec<Clause>,
    /// The budget that it frees.
    freed: f64,
    /// The agreement with the policy that is lost.
    cost: f64,
}

pub(super) fn trimmed(clauses: Vec<Clause>, answers: &[Vec<u8>], cases: &Cases, supply: &Supply) -> Vec<Clause> {
    let in_all =
        supply.per_person.iter().fold(clauses, |clauses, &budget| within(clauses, answers, cases, budget, |_| true));
    let of_options = supply.by_option.iter().enumerate();
    of_options.fold(in_all, |clauses, (own, &share)| within(clauses, answers, cases, share, |option| option == own))
}

/// Keeps the spending on the options that `counts` chooses within `budget` per person.
fn within(
    mut clauses: Vec<Clause>,
    answers: &[Vec<u8>],
    cases: &Cases,
    budget: f64,
    counts: impl Fn(usize) -> bool,
) -> Vec<Clause> {
    let all = cases.all();
    let everyone = cases.tally(&all).weight();
    loop {
        let (mut excess, mut options) = (-budget * (1.0 + 1e-11) * everyone, Vec::new());
        for (at, clause) in clauses.iter().enumerate() {
            let Some(option) = clause.gives.filter(|&option| counts(option)) else { continue };
            let members = Vec::from_iter(all.iter().copied().filter(|&case| clause.holds(answers, cases.row(case))));
            excess += cases.tally(&members).cost(option);
            options.push((at, option, members));
        }
        if excess <= 0.0 {
            return clauses;
        }
        let trims = options.iter().flat_map(|(at, option, members)| {
            trims((*at, &clauses[*at], *option), answers, (cases, members), everyone)
        });
        let (enough, too_little): (Vec<Trim>, Vec<Trim>) =
            trims.filter(|trim| trim.freed > 0.0).partition(|trim| trim.freed >= excess);
        // If no one step is enough, a whole clause goes: the one that the policy treats least.
        let cheapest = enough.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost)).or_else(|| {
            let whole_clauses = too_little.into_iter().filter(|trim| trim.clauses.len() == 1);
            whole_clauses.min_by(|a, b| (a.cost / a.freed).total_cmp(&(b.cost / b.freed)))
        });
        let Some(Trim { at, clauses: replacement, .. }) = cheapest else { return clauses };
        clauses.splice(at..=at, replacement);
    }
}

/// Refusing the whole clause, or those on either side of any cut.
fn trims(
    (at, clause, option): (usize, &Clause, usize),
    answers: &[Vec<u8>],
    (cases, members): (&Cases, &[Case]),
    everyone: f64,
) -> Vec<Trim> {
    let trim = |mut clauses: Vec<Clause>, refused: usize, tally: &Tally, price: f64| {
        clauses[refused].gives = None;
        let lost = tally.decisions()[1 + option] - tally.decisions()[0];
        Trim { at, clauses, freed: tally.cost(option), cost: lost + price * everyone }
    };
    let mut trims = vec![trim(vec![clause.clone()], 0, &cases.tally(members), 0.0)];
    for (question, answers) in answers.iter().enumerate() {
        let table = cases.by_answer(answers, members);
        let price = if clause.asks(question) { 0.0 } else { PRICE_OF_A_CONDITION };
        for cut in (0..table.len().saturating_sub(1)).filter(|&cut| table[cut].weight() > 0.0) {
            let halves = [&table[..=cut], &table[cut + 1..]].map(|half| cases.sum(half));
            trims.extend(
                [0, 1]
                    .map(|refused| trim(clause.split(question, cut as u8).to_vec(), refused, &halves[refused], price)),
            );
        }
    }
    trims
}
