//! Narrows a rule until it treats no more people than the budget allows.

use super::case::Case;
use super::clause::Clause;
use super::tree::{Classes, by_answer, classes, sum};

/// A new condition makes a rule harder to read, so it must save this share of everyone from a wrong decision.
const PRICE_OF_A_CONDITION: f64 = 0.005;

/// A way to treat fewer people.
struct Trim {
    /// The clause to replace, and what replaces it.
    at: usize,
    clauses: Vec<Clause>,
    /// The weight of those who lose treatment.
    freed: f64,
    /// The agreement with the policy that is lost.
    cost: f64,
}

pub(super) fn trimmed(mut clauses: Vec<Clause>, answers: &[Vec<u8>], cases: &[Case], budget: f64) -> Vec<Clause> {
    let everyone: f64 = cases.iter().map(|case| case.weight).sum();
    loop {
        let members =
            |clause: &Clause| Vec::from_iter(cases.iter().copied().filter(|case| clause.holds(answers, case.row)));
        let treated: Vec<(usize, Vec<Case>)> =
            (0..clauses.len()).filter(|&at| clauses[at].treat).map(|at| (at, members(&clauses[at]))).collect();
        let spent: f64 = treated.iter().flat_map(|(_, cases)| cases).map(|case| case.weight).sum();
        let excess = spent - (budget + 1e-12) * everyone;
        if excess <= 0.0 {
            return clauses;
        }
        let options = treated.iter().flat_map(|(at, cases)| trims(*at, &clauses[*at], answers, cases, everyone));
        let (enough, too_little): (Vec<Trim>, Vec<Trim>) = options.partition(|trim| trim.freed >= excess);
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
fn trims(at: usize, clause: &Clause, answers: &[Vec<u8>], cases: &[Case], everyone: f64) -> Vec<Trim> {
    let trim = |mut clauses: Vec<Clause>, refused: usize, [untreated, treated]: Classes, price: f64| {
        clauses[refused].treat = false;
        Trim { at, clauses, freed: untreated + treated, cost: treated - untreated + price * everyone }
    };
    let mut trims = vec![trim(vec![clause.clone()], 0, classes(cases), 0.0)];
    for (question, answers) in answers.iter().enumerate() {
        let table = by_answer(answers, cases);
        let price = if clause.asks(question) { 0.0 } else { PRICE_OF_A_CONDITION };
        for cut in (0..table.len().saturating_sub(1)).filter(|&cut| table[cut] != [0.0; 2]) {
            let halves = [&table[..=cut], &table[cut + 1..]].map(|half| sum(half.iter().copied()));
            trims.extend(
                [0, 1].map(|refused| trim(clause.split(question, cut as u8).to_vec(), refused, halves[refused], price)),
            );
        }
    }
    trims
}
