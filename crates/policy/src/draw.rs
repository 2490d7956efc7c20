use benefair_cohort::{Group, Seed};

use crate::lots;

/// Systematic sampling: the uncertain people are laid end to end, group by group and in random order
/// within each, on a line with a mark at every whole step from a random start.
pub(crate) fn draw(probabilities: &[f64], groups: &[Group], places: Option<usize>, seed: Seed) -> Vec<bool> {
    let mut treated: Vec<bool> = probabilities.iter().map(|&chance| chance >= 1.0).collect();
    let mut uncertain: Vec<usize> =
        (0..treated.len()).filter(|&row| !treated[row] && probabilities[row] > 0.0).collect();
    let mut rng = seed.stream("draw", 0);
    let start = lots::fraction(&mut rng);
    lots::shuffle(&mut uncertain, &mut rng);
    uncertain.sort_by_key(|&row| groups[row].index());

    let expected: f64 = uncertain.iter().map(|&row| probabilities[row]).sum();
    let left = places.map(|places| places.saturating_sub(treated.iter().filter(|&&treated| treated).count()));
    let length = left.map_or(expected, |left| expected.min(left as f64));
    let (mut reached, mut marks) = (0.0, 0);
    for row in uncertain {
        reached += probabilities[row];
        if marks as f64 + start < reached / expected * length {
            treated[row] = true;
            marks += 1;
        }
    }
    treated
}

/// Decides for one person alone, by a lot that depends only on the seed and their `key`, such as an id.
///
/// The same person always gets the same answer. A budget is then met only on average.
pub fn draw_alone(probability: f64, seed: Seed, key: &str) -> bool {
    let lot = || lots::fraction(&mut seed.child("alone", 0).stream(key, 0));
    probability >= 1.0 || (probability > 0.0 && lot() < probability)
}
