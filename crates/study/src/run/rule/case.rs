//! People as a rule sees them, and sums over them.

use benefair_policy::Menu;

/// One person's place among some [`Cases`].
pub(super) type Case = u32;

/// The sum of some cases' amounts.
#[derive(Debug, Clone)]
pub(super) struct Tally {
    amounts: Vec<f64>,
    decisions: usize,
}

/// Some people under one policy.
pub(super) struct Cases {
    rows: Vec<usize>,
    /// Each person's weight, split among the policy's decisions: none, and then each option. With costs, then each
    /// option's cost times their weight. Someone treated by lot counts partly as each decision.
    amounts: Vec<f64>,
    pub(super) nobody: Tally,
}

impl Cases {
    pub(super) fn new(menu: &Menu, chances: &[Vec<f64>], rows: &[usize]) -> Cases {
        let rows = Vec::from_iter(rows.iter().copied().filter(|&row| menu.sampling().weight(row) > 0.0));
        let (options, mut amounts) = (menu.options(), Vec::new());
        let costs = if menu.has_costs() { options } else { 0 };
        for &row in &rows {
            let (weight, own) = (menu.sampling().weight(row), chances.iter().map(|chances| chances[row]));
            amounts.push(weight * (1.0 - own.clone().sum::<f64>()).max(0.0));
            amounts.extend(own.chain((0..costs).map(|option| menu.cost(option, row))).map(|amount| weight * amount));
        }
        Cases { rows, amounts, nobody: Tally { amounts: vec![0.0; 1 + options + costs], decisions: 1 + options } }
    }

    pub(super) fn all(&self) -> Vec<Case> {
        (0..self.rows.len() as Case).collect()
    }

    pub(super) fn row(&self, case: Case) -> usize {
        self.rows[case as usize]
    }

    fn amounts(&self, case: Case) -> &[f64] {
        let width = self.nobody.amounts.len();
        &self.amounts[width * case as usize..][..width]
    }

    pub(super) fn tally(&self, cases: &[Case]) -> Tally {
        cases.iter().fold(self.nobody.clone(), |tally, &case| tally.plus(self.amounts(case)))
    }

    pub(super) fn sum(&self, tallies: &[Tally]) -> Tally {
        tallies.iter().fold(self.nobody.clone(), |sum, tally| sum.plus(&tally.amounts))
    }

    /// The tally at each answer to one question, from 0 to the highest given.
    pub(super) fn by_answer(&self, answers: &[u8], cases: &[Case]) -> Vec<Tally> {
        let width = self.nobody.amounts.len();
        let (mut table, mut used) = (vec![0.0; width << u8::BITS], 0);
        for &case in cases {
            let answer = usize::from(answers[self.row(case)]);
            table[width * answer..].iter_mut().zip(self.amounts(case)).for_each(|(sum, amount)| *sum += amount);
            used = used.max(answer + 1);
        }
        table.chunks(width).take(used).map(|amounts| Tally { amounts: amounts.to_vec(), ..self.nobody }).collect()
    }
}

impl Tally {
    fn plus(mut self, amounts: &[f64]) -> Tally {
        self.amounts.iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += amount);
        self
    }

    /// The weight of those whom the policy gives none, and then each option.
    pub(super) fn decisions(&self) -> &[f64] {
        &self.amounts[..self.decisions]
    }

    pub(super) fn weight(&self) -> f64 {
        self.decisions().iter().sum()
    }

    /// What it would cost to give them all an option.
    pub(super) fn cost(&self, option: usize) -> f64 {
        self.amounts.get(self.decisions + option).copied().unwrap_or_else(|| self.weight())
    }

    /// The option that most of them get, if more get it than get none.
    pub(super) fn majority(&self) -> Option<usize> {
        let weights = self.decisions();
        (0..weights.len())
            .fold(0, |best, at| if weights[at] > weights[best] * (1.0 + 1e-9) { at } else { best })
            .checked_sub(1)
    }

    /// Gini impurity times weight.
    pub(super) fn impurity(&self) -> f64 {
        let total = self.weight();
        if total > 0.0 { self.decisions().iter().map(|own| own * (total - own)).sum::<f64>() / total } else { 0.0 }
    }
}
