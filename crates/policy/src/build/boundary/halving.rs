use super::sorting::Sorted;
use crate::build::benefit_fair::{Boundary, Search};
use crate::build::blur::Blur;
use crate::build::distribution::{slack, ties};

/// Finds the boundary among copies of some sorted benefits, as a `blur` makes them, by halving the range in
/// which it lies. Unlike the other searches, it bears negative weights.
pub(crate) struct Halving<'a> {
    pub(crate) sorted: Sorted,
    pub(crate) blur: &'a Blur,
}

impl Halving<'_> {
    /// The weight of the copies whose benefit is at least this.
    fn down_to(&self, least: f64) -> f64 {
        let factors = self.blur.factors();
        let of_copies =
            |copy: usize| self.blur.slice(copy) * self.sorted.weight_while(|own| own * factors[copy] >= least);
        (0..factors.len()).map(of_copies).sum::<f64>() / factors.len() as f64
    }
}

impl Search for Halving<'_> {
    fn boundary(&mut self, budget: f64) -> Option<Boundary> {
        // Positive numbers are ordered as their bits are, so this ends on one copy's very benefit.
        let is_too_many = |least: u64| self.down_to(f64::from_bits(least)) > budget + slack(budget);
        let (mut low, mut high) = (f64::MIN_POSITIVE.to_bits(), f64::INFINITY.to_bits());
        if !is_too_many(low) {
            return None;
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if is_too_many(middle) { &mut low } else { &mut high }) = middle;
        }
        let benefit = f64::from_bits(low);
        let (least, most) = ties(benefit, 0.0);
        let above = self.down_to(most.next_up());
        Some(Boundary { benefit, above, at: self.down_to(least) - above })
    }
}
