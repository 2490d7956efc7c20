use std::collections::BTreeMap;
use std::fmt::Debug;
use std::rc::Rc;
use std::sync::Arc;

use benefair_cohort::{checkpoint, vectorised};
use rayon::prelude::*;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::features::{BLOCK, Block};
use crate::tree::{Tree, add_trees};
use crate::{Encoder, Error, Features};

/// A fitted function of encoded features. Cloning is cheap.
///
/// It can be saved with serde, unless it holds a model from another crate.
/// After loading one, [check](Function::check) it against its encoder.
#[derive(Debug, Clone)]
pub struct Function(Arc<Node>);

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Node {
    Constant(f64),
    /// Coefficients of the first terms of the basis.
    Linear(Vec<f64>),
    /// Two terms of the basis, and the coefficient of their product.
    Pairs(Vec<(usize, usize, f64)>),
    Trees(Vec<Tree>),
    Sum(Vec<(f64, Function)>),
    Product(Function, Function),
    Logistic(Function),
    Clamp(Function, f64, f64),
    /// Straight lines between points with rising first coordinates, level beyond the ends.
    Curve(Function, Vec<(f64, f64)>),
    #[serde(skip)]
    Foreign(Box<dyn Foreign>),
}

/// A model from another crate.
pub(crate) trait Foreign: Debug + Send + Sync {
    fn values(&self, block: &Block) -> Vec<f64>;
}

pub(crate) fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

impl Function {
    pub(crate) fn new(node: Node) -> Function {
        Function(Arc::new(node))
    }

    /// The same value everywhere.
    pub fn constant(value: f64) -> Function {
        Function::new(Node::Constant(value))
    }

    /// A weighted sum. Linear parts are merged, and parts that cancel are dropped.
    pub fn sum<'a>(parts: impl IntoIterator<Item = (f64, &'a Function)>) -> Function {
        let mut sum = Terms::default();
        parts.into_iter().for_each(|(weight, part)| sum.add(weight, part));
        sum.others.retain(|(weight, _)| *weight != 0.0);
        if sum.linear.iter().any(|&coefficient| coefficient != 0.0) {
            sum.others.push((1.0, Function::new(Node::Linear(sum.linear))));
        }
        sum.pairs.retain(|_, coefficient| *coefficient != 0.0);
        if !sum.pairs.is_empty() {
            let pairs = sum.pairs.into_iter().map(|((a, b), coefficient)| (a, b, coefficient)).collect();
            sum.others.push((1.0, Function::new(Node::Pairs(pairs))));
        }
        if sum.others.is_empty() {
            return Function::constant(sum.constant);
        }
        sum.others.push((1.0, Function::constant(sum.constant)));
        Function::new(Node::Sum(sum.others))
    }

    /// The mean of some functions.
    #[doc(hidden)]
    pub fn mean(functions: &[Function]) -> Function {
        Function::sum(functions.iter().map(|function| (1.0 / functions.len() as f64, function)))
    }

    /// This function times `factor`, plus `shift`.
    pub fn rescaled(&self, factor: f64, shift: f64) -> Function {
        Function::sum([(factor, self), (shift, &Function::constant(1.0))])
    }

    /// This function times another.
    #[doc(hidden)]
    pub fn times(&self, other: &Function) -> Function {
        Function::new(Node::Product(self.clone(), other.clone()))
    }

    /// This function held within `low` and `high`.
    pub fn clamped(&self, low: f64, high: f64) -> Function {
        match self.as_constant() {
            Some(value) => Function::constant(value.max(low).min(high)),
            None => Function::new(Node::Clamp(self.clone(), low, high)),
        }
    }

    pub(crate) fn logistic(self) -> Function {
        match self.as_constant() {
            Some(value) => Function::constant(logistic(value)),
            None => Function::new(Node::Logistic(self)),
        }
    }

    /// The function's one value, if it does not use the features.
    #[doc(hidden)]
    pub fn as_constant(&self) -> Option<f64> {
        if let Node::Constant(value) = *self.0 { Some(value) } else { None }
    }

    /// Checks that a loaded function is well formed and suits `encoder`.
    pub fn check(&self, encoder: &Encoder) -> Result<(), Error> {
        let require = |valid: bool, fault| if valid { Ok(()) } else { Err(Error::Damaged(fault)) };
        match &*self.0 {
            Node::Constant(_) | Node::Foreign(_) => Ok(()),
            Node::Linear(terms) => require(terms.len() <= encoder.width(true), "it has too many coefficients"),
            Node::Pairs(pairs) => {
                require(pairs.iter().all(|&(a, b, _)| a.max(b) < encoder.width(true)), "a product is not valid")
            }
            Node::Trees(trees) => {
                require(trees.iter().all(|tree| tree.is_valid(encoder.columns())), "a tree is not valid")
            }
            Node::Sum(parts) => parts.iter().try_for_each(|(_, part)| part.check(encoder)),
            Node::Product(first, second) => first.check(encoder).and(second.check(encoder)),
            Node::Logistic(inner) | Node::Clamp(inner, ..) => inner.check(encoder),
            Node::Curve(inner, points) => {
                require(points.len() > 1 && points.is_sorted_by(|a, b| a.0 < b.0), "a curve is not valid")?;
                inner.check(encoder)
            }
        }
    }

    /// A summary such as the untreated mean enters many terms, and is worked out once for a block.
    fn values(&self, block: &Block) -> Rc<Vec<f64>> {
        let (address, is_shared) = (Arc::as_ptr(&self.0).addr(), Arc::strong_count(&self.0) > 1);
        if let Some(known) = is_shared.then(|| block.shared.borrow().get(&address).cloned()).flatten() {
            return known;
        }
        let mut values = vec![0.0; block.rows.len()];
        self.add_to(block, 1.0, &mut values);
        let values = Rc::new(values);
        if is_shared {
            block.shared.borrow_mut().insert(address, values.clone());
        }
        values
    }

    /// Adds `weight` times the function's values to `out`.
    pub(crate) fn add_to(&self, block: &Block, weight: f64, out: &mut [f64]) {
        fn add(out: &mut [f64], weight: f64, values: impl IntoIterator<Item = f64>) {
            out.iter_mut().zip(values).for_each(|(out, value)| *out += weight * value);
        }
        fn add_each(out: &mut [f64], weight: f64, values: &[f64], change: impl Fn(f64) -> f64) {
            vectorised(
                #[inline(always)]
                || out.iter_mut().zip(values).for_each(|(out, &value)| *out += weight * change(value)),
            );
        }
        match &*self.0 {
            Node::Constant(value) => add(out, weight, std::iter::repeat(*value)),
            Node::Linear(coefficients) => {
                let terms = coefficients.iter().zip(block.basis(coefficients.len()));
                for (coefficient, term) in terms.filter(|(c, _)| **c != 0.0) {
                    add_each(out, weight * coefficient, term, |value| value);
                }
            }
            Node::Pairs(pairs) => {
                let basis: Vec<&[f64]> = block.basis(usize::MAX).collect();
                for &(a, b, coefficient) in pairs {
                    add(out, weight * coefficient, basis[a].iter().zip(basis[b]).map(|(a, b)| a * b));
                }
            }
            Node::Trees(trees) => {
                let mut totals = vec![0.0; out.len()];
                add_trees(trees, block.bins(), 0, &mut totals);
                add(out, weight, totals.into_iter().map(f64::from));
            }
            Node::Sum(parts) => parts.iter().for_each(|(factor, part)| part.add_to(block, weight * factor, out)),
            Node::Product(first, second) => {
                add(out, weight, first.values(block).iter().zip(second.values(block).iter()).map(|(a, b)| a * b));
            }
            Node::Logistic(inner) => add_each(out, weight, &inner.values(block), logistic),
            Node::Clamp(inner, low, high) => {
                add_each(out, weight, &inner.values(block), |value| value.max(*low).min(*high))
            }
            Node::Curve(inner, points) => match points[..] {
                [first, last] => add_each(out, weight, &inner.values(block), move |value| between(first, last, value)),
                _ => add_each(out, weight, &inner.values(block), |value| interpolate(points, value)),
            },
            Node::Foreign(model) => add(out, weight, model.values(block)),
        }
    }
}

fn interpolate(points: &[(f64, f64)], at: f64) -> f64 {
    let next = points.partition_point(|point| point.0 < at).clamp(1, points.len() - 1);
    between(points[next - 1], points[next], at)
}

#[allow(clippy::manual_clamp, reason = "`clamp` compiles to branches, which are often mispredicted here")]
fn between((x0, y0): (f64, f64), (x1, y1): (f64, f64), at: f64) -> f64 {
    y0 + (y1 - y0) * ((at - x0) / (x1 - x0)).max(0.0).min(1.0)
}

/// A sum being collected.
#[derive(Default)]
struct Terms {
    constant: f64,
    linear: Vec<f64>,
    pairs: BTreeMap<(usize, usize), f64>,
    others: Vec<(f64, Function)>,
}

impl Terms {
    fn add(&mut self, weight: f64, function: &Function) {
        match &*function.0 {
            Node::Constant(value) => self.constant += weight * value,
            Node::Linear(coefficients) => {
                self.linear.resize(self.linear.len().max(coefficients.len()), 0.0);
                self.linear.iter_mut().zip(coefficients).for_each(|(sum, coefficient)| *sum += weight * coefficient);
            }
            Node::Sum(parts) => parts.iter().for_each(|(factor, part)| self.add(weight * factor, part)),
            Node::Pairs(pairs) => {
                for &(a, b, coefficient) in pairs {
                    *self.pairs.entry((a, b)).or_default() += weight * coefficient;
                }
            }
            Node::Trees(trees) if trees.is_empty() => {}
            _ => match self.others.iter_mut().find(|(_, other)| Arc::ptr_eq(&other.0, &function.0)) {
                Some((sum, _)) => *sum += weight,
                None => self.others.push((weight, function.clone())),
            },
        }
    }
}

impl Serialize for Function {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Function {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Function, D::Error> {
        Node::deserialize(deserializer).map(Function::new)
    }
}

impl Features {
    /// The function's value at each of the given rows.
    ///
    /// # Panics
    /// If a row is out of range, or the function was fitted with another encoder; see [`Function::check`].
    pub fn predict(&self, function: &Function, rows: &[usize]) -> Vec<f64> {
        checkpoint();
        let mut values = vec![0.0; rows.len()];
        let blocks = values.par_chunks_mut(BLOCK).zip(rows.par_chunks(BLOCK));
        blocks.for_each(|(out, rows)| function.add_to(&self.block(rows), 1.0, out));
        values
    }

    /// The function's value at every row. Panics as [`Features::predict`] does.
    pub fn predict_all(&self, function: &Function) -> Vec<f64> {
        self.predict(function, &Vec::from_iter(0..self.rows()))
    }
}
