//! The revised simplex method for a few rows. Variables can be added between solutions, and each row gets a price.

/// Callers scale their problems to about 1. A smaller gain or pivot is rounding error.
const LEAST_GAIN: f64 = 5e-11;
const LEAST_PIVOT: f64 = 1e-9;
/// An amount may fall this far below zero, so that the largest of several pivots can be taken (Harris's test).
const LEEWAY: f64 = 1e-15;
/// While a solution is sought, each amount is raised by once to twice this. Whole people often meet every limit exactly, and
/// the pivots would otherwise wander among the many bases of that one point.
const NUDGE: f64 = 1e-11;
/// The inverse is worked out afresh after this many pivots, and as many more as there are rows.
const PIVOTS_PER_INVERSE: usize = 20;
/// This bounds one solution, should it cycle.
const MOST_PIVOTS_PER_ROW: usize = 20;

/// One variable, which is at least 0.
struct Variable {
    /// What one unit of it takes from each row's limit.
    uses: Vec<f64>,
    worth: f64,
    /// Whether its amount has been taken out of the limits for good.
    is_frozen: bool,
}

/// Seeks the greatest worth within the limits. The first variables are the rows' slacks.
pub(super) struct Simplex {
    limits: Vec<f64>,
    /// The limits as they would be without the nudges, while there are any.
    true_limits: Option<Vec<f64>>,
    variables: Vec<Variable>,
    /// For each row, the variable that may be above zero, its amount, and its row of the basis's inverse.
    basis: Vec<usize>,
    amounts: Vec<f64>,
    inverse: Vec<Vec<f64>>,
    pivots: usize,
}

pub(super) fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

fn identity(size: usize) -> Vec<Vec<f64>> {
    (0..size).map(|row| (0..size).map(|column| f64::from(row == column)).collect()).collect()
}

impl Simplex {
    /// A row with a negative limit must be [relaxed](Simplex::relax) before anything else is done.
    pub(super) fn new(limits: Vec<f64>) -> Simplex {
        let (rows, slack) = (limits.len(), |uses| Variable { uses, worth: 0.0, is_frozen: false });
        let variables = identity(rows).into_iter().map(slack).collect();
        Simplex {
            amounts: limits.clone(),
            limits,
            true_limits: None,
            variables,
            basis: (0..rows).collect(),
            inverse: identity(rows),
            pivots: 0,
        }
    }

    pub(super) fn add(&mut self, uses: Vec<f64>, worth: f64) -> usize {
        self.variables.push(Variable { uses, worth, is_frozen: false });
        self.variables.len() - 1
    }

    /// Adds a variable that raises the limits of these rows, at the least amount that leaves none negative.
    pub(super) fn relax(&mut self, rows: &[usize]) -> usize {
        let variable = self.add((0..self.limits.len()).map(|row| -f64::from(rows.contains(&row))).collect(), 0.0);
        let worst = rows.iter().copied().min_by(|&a, &b| self.amounts[a].total_cmp(&self.amounts[b]));
        if let Some(row) = worst.filter(|&row| self.amounts[row] < 0.0) {
            self.pivot(row, variable, &self.direction(variable));
        }
        variable
    }

    pub(super) fn set_worth(&mut self, variable: usize, worth: f64) {
        self.variables[variable].worth = worth;
    }

    pub(super) fn amount(&self, variable: usize) -> f64 {
        self.basis.iter().position(|&own| own == variable).map_or(0.0, |row| self.amounts[row].max(0.0))
    }

    pub(super) fn worth(&self) -> f64 {
        self.basis.iter().zip(&self.amounts).map(|(&variable, amount)| self.variables[variable].worth * amount).sum()
    }

    pub(super) fn limits(&self) -> &[f64] {
        &self.limits
    }

    /// What one more unit of each row's limit would be worth.
    pub(super) fn prices(&self) -> Vec<f64> {
        let mut prices = vec![0.0; self.limits.len()];
        // The variables of the basis end up nearly alike, so a second pass mends the first one's rounding.
        for _ in 0..2 {
            let unpaid =
                |&variable: &usize| self.variables[variable].worth - dot(&prices, &self.variables[variable].uses);
            for (unpaid, row) in Vec::from_iter(self.basis.iter().map(unpaid)).into_iter().zip(&self.inverse) {
                prices.iter_mut().zip(row).for_each(|(price, entry)| *price += unpaid * entry);
            }
        }
        prices
    }

    /// Holds a variable at its present amount from now on, and returns that amount.
    pub(super) fn freeze(&mut self, variable: usize) -> f64 {
        let amount = self.amount(variable);
        let Variable { uses, worth, is_frozen } = &mut self.variables[variable];
        self.limits.iter_mut().zip(uses).for_each(|(limit, used)| *limit -= *used * amount);
        (*worth, *is_frozen) = (0.0, true);
        if let Some(row) = self.basis.iter().position(|&own| own == variable) {
            self.amounts[row] = 0.0;
            let size = |slack: &usize| self.inverse[row][*slack].abs();
            let slack = (0..self.limits.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(row);
            self.pivot(row, slack, &self.direction(slack));
        }
        amount
    }

    /// Starts a search, in which variables are added and solutions sought in turn.
    pub(super) fn nudge(&mut self) {
        self.true_limits = Some(self.limits.clone());
        for (row, (&variable, amount)) in self.basis.iter().zip(&mut self.amounts).enumerate() {
            let rise = NUDGE * (1.0 + (row as f64 * std::f64::consts::GOLDEN_RATIO).fract()) - amount.min(0.0);
            *amount += rise;
            self.limits.iter_mut().zip(&self.variables[variable].uses).for_each(|(limit, used)| *limit += rise * used);
        }
    }

    /// Ends that search.
    pub(super) fn settle(&mut self) {
        self.true_limits.take().into_iter().for_each(|limits| self.limits = limits);
        self.refresh();
    }

    pub(super) fn solve(&mut self) {
        // Variables that only rounding error seems to favour.
        let mut passed_over = Vec::new();
        for _ in 0..MOST_PIVOTS_PER_ROW * self.limits.len() {
            let prices = self.prices();
            let open = self.variables.iter().enumerate().filter(|(_, own)| !own.is_frozen);
            let gains = open.map(|(at, own)| (at, own.worth - dot(&prices, &own.uses)));
            let gains =
                gains.filter(|(at, gain)| *gain > LEAST_GAIN && !self.basis.contains(at) && !passed_over.contains(at));
            let Some((entering, _)) = gains.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            let direction = self.direction(entering);
            let falling = || (0..direction.len()).filter(|&row| direction[row] > LEAST_PIVOT);
            let reach = |row: usize, leeway: f64| (self.amounts[row].max(0.0) + leeway) / direction[row];
            let furthest = falling().map(|row| reach(row, LEEWAY)).fold(f64::INFINITY, f64::min);
            let within_reach = falling().filter(|&row| reach(row, 0.0) <= furthest);
            match within_reach.max_by(|&a, &b| direction[a].total_cmp(&direction[b])) {
                Some(row) => {
                    self.amounts[row] = self.amounts[row].max(0.0);
                    self.pivot(row, entering, &direction);
                }
                None => passed_over.push(entering),
            }
        }
    }

    /// How fast each amount falls as a variable rises.
    fn direction(&self, variable: usize) -> Vec<f64> {
        self.amounts_for(&self.variables[variable].uses)
    }

    /// The amounts of the basis that use so much of each row, in two passes likewise.
    fn amounts_for(&self, uses: &[f64]) -> Vec<f64> {
        let (first, mut unmet) = (Vec::from_iter(self.inverse.iter().map(|row| dot(row, uses))), uses.to_vec());
        for (&variable, amount) in self.basis.iter().zip(&first) {
            unmet.iter_mut().zip(&self.variables[variable].uses).for_each(|(unmet, used)| *unmet -= amount * used);
        }
        first.iter().zip(&self.inverse).map(|(amount, row)| amount + dot(row, &unmet)).collect()
    }

    fn pivot(&mut self, row: usize, entering: usize, direction: &[f64]) {
        self.exchange(row, entering, direction);
        self.pivots += 1;
        if self.pivots > PIVOTS_PER_INVERSE + self.limits.len() {
            self.refresh();
        }
    }

    fn exchange(&mut self, row: usize, entering: usize, direction: &[f64]) {
        let (step, pivot) = (
            self.amounts[row] / direction[row],
            Vec::from_iter(self.inverse[row].iter().map(|entry| entry / direction[row])),
        );
        for ((amount, entries), slope) in self.amounts.iter_mut().zip(&mut self.inverse).zip(direction) {
            *amount -= slope * step;
            entries.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= slope * pivot);
        }
        (self.basis[row], self.amounts[row], self.inverse[row]) = (entering, step, pivot);
    }

    /// Clears the rounding error of many pivots, by reaching the same basis again from the slacks.
    fn refresh(&mut self) {
        let rows = self.limits.len();
        let wanted = std::mem::replace(&mut self.basis, (0..rows).collect());
        (self.amounts, self.inverse, self.pivots) = (self.limits.clone(), identity(rows), 0);
        for &variable in wanted.iter().filter(|&&variable| variable >= rows) {
            let direction = self.direction(variable);
            let free = (0..rows).filter(|&row| !wanted.contains(&self.basis[row]) && direction[row] != 0.0);
            if let Some(row) = free.max_by(|&a, &b| direction[a].abs().total_cmp(&direction[b].abs())) {
                self.exchange(row, variable, &direction);
            }
        }
        self.amounts = self.amounts_for(&self.limits);
    }
}
