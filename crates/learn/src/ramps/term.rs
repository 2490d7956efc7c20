//! The terms of the sum: ramps, and products of up to three.

use std::collections::BTreeMap;

use benefair_cohort::vectorised;

use super::source::{Source, Sources};
use crate::Function;
use crate::function::Node;

/// How a ramp's value runs between its knots.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    /// The source itself.
    Line,
    Rising,
    Falling,
}

/// Level up to one knot, straight to another, and level beyond. Neighbouring knots make a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ramp {
    pub(super) source: usize,
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) form: Form,
}

/// A product of ramps of different sources, in the sources' order.
pub(super) type Term = Vec<Ramp>;

/// A ramp's two corners.
#[derive(Clone, Copy)]
pub(super) struct Corners([(f64, f64); 2]);

impl Corners {
    /// The ramp as a function of its source's value.
    pub(super) fn curve(self) -> impl Fn(f64) -> f64 {
        let [(from, first), (to, last)] = self.0;
        let slope = (last - first) / (to - from);
        move |value| first + slope * (value.max(from).min(to) - from)
    }
}

impl Ramp {
    /// A rise of 2 gives an even step the variance of a standardised line.
    pub(super) fn corners(&self, sources: &[Source]) -> Corners {
        let knots = &sources[self.source].knots;
        let (from, to) = (knots[self.from], knots[self.to]);
        Corners(match self.form {
            Form::Line => [(from, from), (to, to)],
            Form::Rising => [(from, 0.0), (to, 2.0)],
            Form::Falling => [(from, 2.0), (to, 0.0)],
        })
    }

    /// In a product it matters which side of a ramp is zero.
    pub(super) fn both_ways(self) -> Vec<Ramp> {
        match self.form {
            Form::Line => vec![self],
            _ => [Form::Rising, Form::Falling].map(|form| Ramp { form, ..self }).to_vec(),
        }
    }

    /// The ramp shifted, widened and narrowed by a few strides.
    pub(super) fn neighbours(self, knots: usize, stride: isize) -> Vec<Ramp> {
        const MOVES: [(isize, isize); 9] =
            [(-2, -2), (-1, -1), (1, 1), (2, 2), (-2, 0), (2, 0), (0, -2), (0, 2), (-1, 1)];
        let moved = |&(from, to): &(isize, isize)| {
            let from = self.from.saturating_add_signed(from * stride);
            let to = self.to.saturating_add_signed(to * stride).min(knots - 1);
            Some(Ramp { from, to, ..self }).filter(|ramp| from < to && *ramp != self)
        };
        if self.form == Form::Line { Vec::new() } else { MOVES.iter().filter_map(moved).collect() }
    }
}

/// Works out terms on a block of rows, reading each source once.
pub(super) struct Reader<'a> {
    sources: &'a Sources<'a>,
    rows: &'a [usize],
    read: Vec<Option<Vec<f64>>>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(sources: &'a Sources<'a>, rows: &'a [usize]) -> Reader<'a> {
        Reader { sources, rows, read: vec![None; sources.each.len()] }
    }

    /// Multiplies `out` by the term.
    pub(super) fn multiply(&mut self, term: &[Ramp], out: &mut [f64]) {
        for ramp in term {
            let values = self.read[ramp.source].get_or_insert_with(|| {
                let mut values = vec![0.0; self.rows.len()];
                self.sources.fill(ramp.source, self.rows, &mut values);
                values
            });
            let curve = ramp.corners(&self.sources.each).curve();
            let (out, values) = (&mut *out, values.as_slice());
            vectorised(
                #[inline(always)]
                move || out.iter_mut().zip(values).for_each(|(out, &value)| *out *= curve(value)),
            );
        }
    }
}

/// A weighted sum of terms, with the ramps of each source merged into one curve.
pub(super) fn function(sources: &Sources, parts: &[(&[Ramp], f64)]) -> Function {
    let mut constant = 0.0;
    let mut alone: BTreeMap<usize, Vec<(Ramp, f64)>> = BTreeMap::new();
    let mut led_by: BTreeMap<Ramp, Vec<(&[Ramp], f64)>> = BTreeMap::new();
    for &(term, coefficient) in parts {
        match term {
            [] => constant += coefficient,
            [ramp] => alone.entry(ramp.source).or_default().push((*ramp, coefficient)),
            [first, rest @ ..] => led_by.entry(*first).or_default().push((rest, coefficient)),
        }
    }
    let mut summands = vec![Function::constant(constant)];
    summands.extend(alone.values().map(|ramps| curve(sources, ramps)));
    summands
        .extend(led_by.iter().map(|(&first, rest)| curve(sources, &[(first, 1.0)]).times(&function(sources, rest))));
    Function::sum(summands.iter().map(|summand| (1.0, summand)))
}

/// A weighted sum of ramps of one source.
fn curve(sources: &Sources, ramps: &[(Ramp, f64)]) -> Function {
    let source = ramps[0].0.source;
    let mut knots: Vec<usize> = ramps.iter().flat_map(|(ramp, _)| [ramp.from, ramp.to]).collect();
    knots.sort_unstable();
    knots.dedup();
    let point = |knot: usize| {
        let at = sources.each[source].knots[knot];
        (at, ramps.iter().map(|(ramp, weight)| weight * ramp.corners(&sources.each).curve()(at)).sum())
    };
    Function::new(Node::Curve(sources.function(source), knots.into_iter().map(point).collect()))
}
