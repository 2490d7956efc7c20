//! Dense linear algebra, from faer. Each call uses one thread, so that its rounding never depends on how many there are.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Accum, Mat, MatMut, MatRef, Par};

pub(crate) type Matrix = Mat<f64>;

/// Adds `first`ᵀ × `second`, which must be symmetric, to the lower triangle of `total`. Both come column by column.
pub(crate) fn add_products(total: &mut Matrix, first: &[f64], second: &[f64]) {
    let (columns, rows) = (total.ncols(), first.len() / total.ncols().max(1));
    let [first, second] = [first, second].map(|cells| MatRef::from_column_major_slice(cells, rows, columns));
    let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(total.as_mut(), lower, Accum::Add, first.transpose(), whole, second, whole, 1.0, Par::Seq);
}

/// The sum of products, as far as the shorter one goes. Eight running sums let it be vectorised.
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
