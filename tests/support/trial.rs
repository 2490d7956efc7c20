//! A small trial whose benefit is known, with any groups, options and costs.

use super::{Desk, Dice, Sheet};

pub(crate) const TRIAL: &str = "cases.csv --protected grp --confounders age --mediators sev --decision d --outcome y \
    --learner linear --splits 1 --folds 2 --format csv";

/// The benefit is `effect + slope * sev`, with the slope's sign alternating between the options.
pub(crate) struct Trial {
    pub(crate) seed: u64,
    pub(crate) rows: usize,
    /// Each group's chance of treatment.
    pub(crate) rates: &'static [f64],
    pub(crate) options: &'static [&'static str],
    pub(crate) effect: f64,
    pub(crate) slope: f64,
    /// What the second group's benefit has over the others'.
    pub(crate) direct: f64,
}

impl Default for Trial {
    fn default() -> Trial {
        Trial { seed: 0, rows: 800, rates: &[0.6, 0.6], options: &[], effect: 1.0, slope: 0.8, direct: 0.0 }
    }
}

impl Trial {
    pub(crate) fn sheet(&self) -> Sheet {
        let dice = Dice(self.seed);
        let (uniform, normal) = (|row, stream| dice.uniform(row, stream), |row, stream| dice.normal(row, stream));
        let group = |row: usize| row % self.rates.len();
        let severity = |row| normal(row, 0) + 0.6 * (group(row) % 2) as f64 - 0.3;
        let is_treated = |row| uniform(row, 1) < self.rates[group(row)];
        let option = |row| (uniform(row, 2) * self.options.len() as f64) as usize;
        let benefit = |row| {
            self.effect
                + self.slope * severity(row) * [1.0, -1.0][option(row) % 2]
                + self.direct * f64::from(group(row) == 1)
        };
        let decision = |row| match self.options.get(option(row)) {
            Some(name) => {
                if is_treated(row) {
                    name
                } else {
                    "none"
                }
            }
            None => {
                if is_treated(row) {
                    "1"
                } else {
                    "0"
                }
            }
        };
        Sheet::blank(self.rows)
            .with("grp", |row, _| format!("g{}", group(row)))
            .with("age", |row, _| 50.0 + 10.0 * normal(row, 3))
            .with("sev", |row, _| severity(row))
            .with("fee", |row, _| 0.5 + 3.5 * uniform(row, 4))
            .with("fare", |row, _| 1.0 + 4.0 * uniform(row, 6))
            .with("d", |row, _| decision(row))
            .with("y", |row, _| 0.3 * severity(row) + f64::from(is_treated(row)) * benefit(row) + normal(row, 5))
    }

    /// A desk with the trial in `cases.csv`.
    pub(crate) fn desk(&self) -> Desk {
        let desk = Desk::new();
        desk.save("cases.csv", &self.sheet());
        desk
    }
}
