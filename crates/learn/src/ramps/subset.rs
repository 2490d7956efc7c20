//! Bayesian regression on a subset of the dictionary, kept up to date as single terms come and go.

use crate::algebra::Matrix;

/// A term in the subset.
#[derive(Debug, Clone, Copy)]
pub(super) struct Member {
    pub(super) term: usize,
    /// Which of the prior's sizes its coefficient has.
    pub(super) size: usize,
}

/// With G the members' cross-products plus their penalties, RᵀR = G.
pub(super) struct Subset<'a> {
    /// The cross-products of all terms, over the noise variance. The target is last.
    gram: &'a Matrix,
    pub(super) members: Vec<Member>,
    /// The rows of R.
    factor: Vec<Vec<f64>>,
    /// The rows of R⁻ᵀ times the members' cross-products with every term and the target.
    projected: Vec<Vec<f64>>,
    /// What the members leave of each term's square, and of its product with the target.
    pub(super) squares: Vec<f64>,
    pub(super) products: Vec<f64>,
}

#[inline(always)]
fn rotate(first: &mut [f64], second: &mut [f64], (cos, sin): (f64, f64)) {
    for (a, b) in first.iter_mut().zip(second) {
        (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
    }
}

impl<'a> Subset<'a> {
    pub(super) fn empty(gram: &'a Matrix) -> Subset<'a> {
        let terms = gram.nrows() - 1;
        Subset {
            gram,
            members: Vec::new(),
            factor: Vec::new(),
            projected: Vec::new(),
            squares: (0..terms).map(|term| gram[(term, term)]).collect(),
            products: gram.col_as_slice(terms)[..terms].to_vec(),
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, member: Member, penalty: f64) {
        let mut row = self.gram.col_as_slice(member.term).to_vec();
        for (earlier, factor) in self.projected.iter().zip(&mut self.factor) {
            let shared = earlier[member.term];
            row.iter_mut().zip(earlier).for_each(|(cell, earlier)| *cell -= shared * earlier);
            factor.push(shared);
        }
        let diagonal = (self.squares[member.term].max(0.0) + penalty).sqrt();
        let inverse = diagonal.recip();
        row.iter_mut().for_each(|cell| *cell *= inverse);
        self.explain(&row, 1.0);
        let mut factor = vec![0.0; self.members.len()];
        factor.push(diagonal);
        self.factor.push(factor);
        self.projected.push(row);
        self.members.push(member);
    }

    /// Takes the member's column out of R, and makes R triangular again by Givens rotations.
    #[inline(always)]
    pub(super) fn remove(&mut self, at: usize) -> Member {
        self.factor.iter_mut().for_each(|row| _ = row.remove(at));
        for row in at..self.members.len() - 1 {
            let (a, b) = (self.factor[row][row], self.factor[row + 1][row]);
            let length = (a * a + b * b).sqrt();
            for matrix in [&mut self.factor, &mut self.projected] {
                let (above, below) = matrix.split_at_mut(row + 1);
                rotate(&mut above[row], &mut below[0], (a / length, b / length));
            }
        }
        self.factor.pop();
        let last = self.projected.pop().unwrap_or_default();
        self.explain(&last, -1.0);
        self.members.remove(at)
    }

    #[inline(always)]
    fn explain(&mut self, row: &[f64], sign: f64) {
        let target = row[row.len() - 1];
        for ((square, product), cell) in self.squares.iter_mut().zip(&mut self.products).zip(row) {
            *square -= sign * cell * cell;
            *product -= sign * cell * target;
        }
    }

    /// The members' mean coefficients, when the other terms have the given ones.
    #[inline(always)]
    pub(super) fn means_beside(&self, others: &[f64]) -> Vec<f64> {
        let mut left = Vec::with_capacity(self.projected.len());
        for row in &self.projected {
            left.push(row[others.len()] - crate::algebra::dot(row, others));
        }
        self.solve(left)
    }

    /// A draw of the members' coefficients, from standard normal numbers.
    pub(super) fn draw(&self, mut normal: impl FnMut() -> f64) -> Vec<f64> {
        self.solve(self.projected.iter().map(|row| row[row.len() - 1] + normal()).collect())
    }

    /// R⁻¹ times the values.
    fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (at, row) in self.factor.iter().enumerate().rev() {
            let later: f64 = row[at + 1..].iter().zip(&values[at + 1..]).map(|(cell, value)| cell * value).sum();
            values[at] = (values[at] - later) / row[at];
        }
        values
    }
}
