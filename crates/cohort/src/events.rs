//! Outcomes that are mostly one value: rare events, and amounts that are mostly zero.

use std::sync::Arc;

use crate::Sampling;

/// Each side of a comparison has the variance of this many more events than it saw. For a Poisson count, two
/// keep a symmetric 95% interval's coverage above 92% at every mean; with none it falls to zero.
const UNSEEN_EVENTS: f64 = 2.0;
/// The allowance fades out as a side's events approach this number.
const ENOUGH_EVENTS: f64 = 50.0;

/// The rows whose outcome is not the usual one. Cloning is cheap.
///
/// A standard error that is worked out from the rows at hand is smallest just when, by luck, the events
/// did not come. [`Events::unseen_error`] is what must be added for that.
#[derive(Debug, Clone)]
pub struct Events {
    /// Each row's squared distance from the usual value, as a multiple of the events' mean one.
    sizes: Arc<Vec<f64>>,
    /// The events' root mean square distance from the usual value.
    scale: f64,
    binary: bool,
    /// How fast each row's score changes with its outcome, if estimates are made from scores.
    factors: Option<Arc<Vec<f64>>>,
}

/// The rows that an estimate adds, or those that it subtracts. Each sum is weighted by the rows' squared slopes.
#[derive(Clone, Copy, Default)]
struct Side {
    rows: f64,
    squared_slopes: f64,
    events: f64,
    sizes: f64,
}

impl Events {
    /// None unless the values vary and at least half of them are the same.
    pub fn of(values: &[f64], sampling: &Sampling) -> Option<Events> {
        let mut counted: Vec<f64> =
            (0..values.len()).filter(|&row| sampling.weight(row) > 0.0).map(|row| values[row]).collect();
        let middle = counted.len().checked_sub(1)? / 2;
        let usual = *counted.select_nth_unstable_by(middle, f64::total_cmp).1;
        let distances: Vec<f64> =
            counted.iter().map(|value| value - usual).filter(|&distance| distance != 0.0).collect();
        if distances.is_empty() || 2 * distances.len() > counted.len() {
            return None;
        }
        let largest = distances.iter().fold(0.0, |largest, distance| distance.abs().max(largest));
        let mean_square =
            distances.iter().map(|distance| (distance / largest).powi(2)).sum::<f64>() / distances.len() as f64;
        let scale = largest * mean_square.sqrt();
        let size = |row: usize| if sampling.weight(row) > 0.0 { ((values[row] - usual) / scale).powi(2) } else { 0.0 };
        Some(Events {
            sizes: Arc::new((0..values.len()).map(size).collect()),
            scale,
            binary: distances.iter().all(|&distance| distance == distances[0]),
            factors: None,
        })
    }

    /// The same events, for estimates made from scores that change with each row's outcome at these rates.
    pub fn in_scores(self, factors: Vec<f64>) -> Events {
        Events { factors: Some(Arc::new(factors)), ..self }
    }

    /// The events of the given rows.
    pub fn select(&self, rows: &[usize]) -> Events {
        let select = |values: &Arc<Vec<f64>>| Arc::new(rows.iter().map(|&row| values[row]).collect());
        Events { sizes: select(&self.sizes), factors: self.factors.as_ref().map(select), ..*self }
    }

    /// Whether the outcome takes only two values.
    pub fn is_binary(&self) -> bool {
        self.binary
    }

    /// The events among the chosen rows. Of two values, whichever is rarer among them is the event.
    pub fn count(&self, chosen: impl Fn(usize) -> bool) -> usize {
        let rows = || (0..self.sizes.len()).filter(|&row| chosen(row));
        let events = rows().filter(|&row| self.sizes[row] > 0.0).count();
        if self.binary { events.min(rows().count() - events) } else { events }
    }

    /// A further standard error for an estimate that changes as the weighted mean of `slope(row)` × the row's value.
    pub fn unseen_error(&self, sampling: &Sampling, slope: impl Fn(usize) -> f64) -> f64 {
        self.unseen_errors(sampling, slope)(1.0)
    }

    /// The same for an estimate that rests on only a share of such rows, as a function of that share.
    pub fn unseen_errors<S: Fn(usize) -> f64>(&self, sampling: &Sampling, slope: S) -> impl Fn(f64) -> f64 + use<S> {
        let mut sides = [Side::default(); 2];
        for (row, &size) in self.sizes.iter().enumerate() {
            let slope = sampling.weight(row) * slope(row) * self.factors.as_ref().map_or(1.0, |factors| factors[row]);
            let (side, square) = (&mut sides[usize::from(slope > 0.0)], slope * slope);
            side.rows += square;
            side.squared_slopes += square * square;
            side.events += if size > 0.0 { square } else { 0.0 };
            side.sizes += square * size;
        }
        let (binary, unit) = (self.binary, self.scale / self.sizes.len() as f64);
        move |share| unit * sides.iter().map(|side| side.unseen_variance(binary, share)).sum::<f64>().sqrt()
    }
}

impl Side {
    fn unseen_variance(&self, binary: bool, share: f64) -> f64 {
        if self.squared_slopes == 0.0 {
            return 0.0;
        }
        let per_event = self.squared_slopes / self.rows;
        let events = if binary { self.events.min(self.rows - self.events) } else { self.events };
        let scarcity = (1.0 - share * events / per_event / ENOUGH_EVENTS).max(0.0);
        let unseen = UNSEEN_EVENTS * per_event * (1.0 - events / self.rows).powi(2);
        // A few amounts that happen to be small count as if they were of the whole cohort's size.
        let too_small = share * (self.events - self.sizes).max(0.0);
        scarcity * (unseen + too_small)
    }
}
