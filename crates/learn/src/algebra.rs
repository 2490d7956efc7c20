//! Dense linear algebra, from faer. Each call uses one thread, so that its rounding never depends on how many there are.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::traits::RealField;
use faer::traits::math_utils::one;
use faer::{Accum, Mat, MatMut, MatRef, Par};

pub(crate) type Matrix = Mat<f64>;

/// Adds `first`ᵀ × `second`, which must be symmetric, to the lower triangle of `total`. Both come column by column.
pub(crate) fn add_products<T: RealField>(total: &mut Mat<T>, first: &[T], second: &[T]) {
    let (columns, rows) = (total.ncols(), first.len() / total.ncols().max(1));
    let [first, second] = [first, second].map(|cells| MatRef::from_column_major_slice(cells, rows, columns));
    let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(
        total.as_mut(),
        lower,
        Accum::Add,
        first.transpose(),
        whole,
        second,
        whole,
        one::<T>(),
        Par::Seq,
    );
}

/// The sum of products, as far as the shorter one goes. Eight running sums let it be vectorised.
#[inline(always)]
pub(crate) fn dot(first: &[f64], second: &[f64]) -> f64 {
    let length = first.len().min(second.len());
    let ((first, first_rest), (second, second_rest)) =
        (first[..length].as_chunks::<8>(), second[..length].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in first.iter().zip(second) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Joins the values, and 0, in eight running results, which lets it be vectorised.
#[inline(always)]
pub(crate) fn fold_lanes(values: &[f64], join: impl Fn(f64, f64) -> f64) -> f64 {
    let ((chunks, rest), mut lanes) = (values.as_chunks::<8>(), [0.0; 8]);
    for chunk in chunks {
        lanes = std::array::from_fn(|lane| join(lanes[lane], chunk[lane]));
    }
    lanes.iter().chain(rest).copied().fold(0.0, join)
}

/// eˣ to nine digits, with x held within ±200. Unlike [`f64::exp`], a loop of these can be vectorised.
#[inline(always)]
#[allow(clippy::manual_clamp, reason = "`clamp` compiles to branches")]
pub(crate) fn exp(x: f64) -> f64 {
    // Adding this rounds a number to a whole one, and leaves that in the lowest bits.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    let x = x.max(-200.0).min(200.0);
    let twos = x * std::f64::consts::LOG2_E + ROUNDER;
    let rest = x - (twos - ROUNDER) * std::f64::consts::LN_2;
    let mut series = 1.0;
    for factor in [1.0 / 8.0, 1.0 / 7.0, 1.0 / 6.0, 1.0 / 5.0, 1.0 / 4.0, 1.0 / 3.0, 1.0 / 2.0, 1.0] {
        series = 1.0 + series * (rest * factor);
    }
    series * f64::from_bits((twos.to_bits() + 1_023) << 52)
}

/// The L of a symmetric matrix LLᵀ.
pub(crate) struct Cholesky(Matrix);

impl Cholesky {
    /// Reads only the lower triangle. None unless the matrix is positive definite.
    pub(crate) fn new(mut matrix: Matrix) -> Option<Cholesky> {
        let mut scratch =
            MemBuffer::new(cholesky_in_place_scratch::<f64>(matrix.nrows(), Par::Seq, Default::default()));
        let stack = MemStack::new(&mut scratch);
        cholesky_in_place(matrix.as_mut(), Default::default(), Par::Seq, stack, Default::default()).ok()?;
        Some(Cholesky(matrix))
    }

    /// (LLᵀ)⁻¹ times the values.
    pub(crate) fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        let mut column = MatMut::from_column_major_slice_mut(&mut values, self.0.nrows(), 1);
        solve_lower_triangular_in_place(self.0.as_ref(), column.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(self.0.transpose(), column, Par::Seq);
        values
    }

    /// The diagonal of (LLᵀ)⁻¹.
    pub(crate) fn inverse_diagonal(&self) -> Vec<f64> {
        let mut inverse = Matrix::zeros(self.0.nrows(), self.0.nrows());
        invert_lower_triangular(inverse.as_mut(), self.0.as_ref(), Par::Seq);
        (0..inverse.ncols()).map(|at| inverse.col_as_slice(at)[at..].iter().map(|cell| cell * cell).sum()).collect()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_exponential_is_right_to_nine_digits() {
        for x in (-20_000..=20_000).map(|at| f64::from(at) / 100.0) {
            assert!((super::exp(x) / x.exp() - 1.0).abs() < 1e-9, "{x}");
        }
    }
}
