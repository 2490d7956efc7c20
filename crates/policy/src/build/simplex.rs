//! The simplex method, for the few dozen rows of a blind cap's mixture. It gives each row's price too.

/// Smaller entries count as zero. Callers scale their problems to about 1.
const TINY: f64 = 1e-11;
/// Bland's rule cannot cycle in exact arithmetic, and this bounds it in rounded arithmetic.
const MOST_PIVOTS: usize = 20_000;

/// One variable, which is at least 0.
pub(super) struct Variable {
    pub(super) worth: f64,
    /// What one unit of it takes from each limit.
    pub(super) uses: Vec<f64>,
}

pub(super) struct Optimum {
    pub(super) amounts: Vec<f64>,
    /// What one more unit of each limit would be worth.
    pub(super) prices: Vec<f64>,
}

/// The amounts of the greatest worth within the limits. No limit may be negative, so that nothing at all is a start.
pub(super) fn maximise(variables: &[Variable], limits: &[f64]) -> Optimum {
    let (count, last) = (variables.len(), variables.len() + limits.len());
    let row = |at: usize| {
        let slacks = (0..limits.len()).map(|slack| f64::from(slack == at));
        Vec::from_iter(variables.iter().map(|variable| variable.uses[at]).chain(slacks).chain([limits[at]]))
    };
    let mut rows = Vec::from_iter((0..limits.len()).map(row));
    let mut losses = Vec::from_iter(variables.iter().map(|variable| -variable.worth));
    losses.resize(last + 1, 0.0);
    let mut basis = Vec::from_iter(count..last);

    for _ in 0..MOST_PIVOTS {
        let Some(entering) = losses[..last].iter().position(|&loss| loss < -1e-9) else { break };
        let room = |at: usize| rows[at][last].max(0.0) / rows[at][entering];
        let limiting = (0..rows.len()).filter(|&at| rows[at][entering] > TINY);
        let Some(leaving) = limiting.min_by(|&a, &b| room(a).total_cmp(&room(b)).then(basis[a].cmp(&basis[b]))) else {
            break;
        };
        let pivot = Vec::from_iter(rows[leaving].iter().map(|entry| entry / rows[leaving][entering]));
        for row in rows.iter_mut().chain([&mut losses]) {
            let factor = row[entering];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        (rows[leaving], basis[leaving]) = (pivot, entering);
    }

    let mut amounts = vec![0.0; last];
    basis.iter().zip(&rows).for_each(|(&variable, row)| amounts[variable] = row[last].max(0.0));
    amounts.truncate(count);
    Optimum { amounts, prices: losses[count..last].to_vec() }
}
