use crate::algebra::{Matrix, add_products};
use crate::evidence::{Evidence, Gram, Group, Noise};
use crate::features::BLOCK;
use crate::function::{Node, logistic};
use crate::task::Examples;
use crate::task::sealed::Sealed;
use crate::{Error, Features, Function, Regressor, Task, pairs};

/// How often the residuals are searched for further interactions.
const SEARCHES: usize = 2;

/// Ridge regression, linear or logistic, that tunes its own penalties without cross-validation.
///
/// Each linear term, each category and each spline has a penalty of its own, chosen to maximise the
/// marginal likelihood, so irrelevant columns drop out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ridge {
    splines: bool,
    pooling: f64,
    interactions: bool,
}

impl Ridge {
    /// Linear terms and indicators.
    pub fn linear() -> Ridge {
        Ridge { splines: false, pooling: 0.0, interactions: false }
    }

    /// Linear terms and indicators, and a natural cubic spline of each column with more than 10 values.
    pub fn splines() -> Ridge {
        Ridge { splines: true, pooling: 0.0, interactions: false }
    }

    /// Lets terms of one kind share their penalty, which suits many small effects.
    pub fn pooled(self) -> Ridge {
        Ridge { pooling: 1e3, ..self }
    }

    pub(crate) fn lightly_pooled(self) -> Ridge {
        Ridge { pooling: 0.1, ..self }
    }

    /// Also searches for products of two terms, and keeps those that stand out from chance.
    pub fn with_interactions(self) -> Ridge {
        Ridge { interactions: true, ..self }
    }

    /// One function, or one for each position of the switch.
    pub(crate) fn learn(
        &self,
        features: &Features,
        examples: &Examples,
        probability: bool,
        switch: Option<&[bool]>,
    ) -> Vec<Function> {
        let mut problem =
            Problem { features, switch, basis: features.encoder().width(self.splines), pairs: Vec::new() };
        let mut functions = self.solve(&problem, examples, probability);
        for _ in 0..if self.interactions { SEARCHES } else { 0 } {
            let known = problem.pairs.len();
            for residuals in problem.residuals(examples, &functions) {
                for pair in pairs::search(features, self.splines, &examples.rows, &residuals) {
                    if !problem.pairs.contains(&pair) {
                        problem.pairs.push(pair);
                    }
                }
            }
            if problem.pairs.len() == known {
                break;
            }
            functions = self.solve(&problem, examples, probability);
        }
        functions
    }

    fn solve(&self, problem: &Problem, examples: &Examples, probability: bool) -> Vec<Function> {
        let weight = examples.total_weight();
        if probability {
            let coefficients = problem.logistic(examples, &mut self.evidence(problem, weight, 0.01));
            return problem.functions(&coefficients).into_iter().map(Function::logistic).collect();
        }
        let (mean, deviation) = examples.moments();
        let factor = if deviation > 0.0 { deviation.recip() } else { 0.0 };
        let mut evidence = self.evidence(problem, weight, 1e-6);
        let gram = problem.gram(examples, None, |target, _| ((target - mean) * factor, 1.0));
        evidence.screen(&gram);
        let coefficients = evidence.solve(&gram, Noise::Estimated(examples.rows.len() as f64, weight), 40);
        problem.functions(&coefficients).iter().map(|function| function.rescaled(deviation, mean)).collect()
    }

    /// Terms come as an intercept, the basis and the pairs; with a switch, then the same times ±½.
    fn evidence(&self, problem: &Problem, weight: f64, intercept_penalty: f64) -> Evidence {
        let (mut groups, mut next) = (Vec::new(), 0);
        let mut push = |terms: usize, class, penalty| {
            groups.push(Group { terms: next..next + terms, class, penalty });
            next += terms;
        };
        for side in 0..=usize::from(problem.switch.is_some()) {
            push(1, None, intercept_penalty);
            for terms in problem.features.encoder().basis(self.splines) {
                push(terms.len(), Some(3 * side + usize::from(terms.is_spline())), weight.sqrt());
            }
            problem.pairs.iter().for_each(|_| push(1, Some(3 * side + 2), weight.sqrt()));
        }
        Evidence { groups, pooling: self.pooling }
    }
}

struct Problem<'a> {
    features: &'a Features,
    switch: Option<&'a [bool]>,
    /// The number of basis terms in use.
    basis: usize,
    pairs: Vec<(usize, usize)>,
}

impl Problem<'_> {
    fn width(&self) -> usize {
        self.basis + self.pairs.len()
    }

    /// The weighted residuals; with a switch, also the same times ±1.
    fn residuals(&self, examples: &Examples, functions: &[Function]) -> Vec<Vec<f64>> {
        let fitted: Vec<Vec<f64>> = functions.iter().map(|side| self.features.predict(side, &examples.rows)).collect();
        let is_on = |at: usize| self.switch.is_some_and(|switch| switch[examples.rows[at]]);
        let residual = |at: usize| examples.weights[at] * (examples.targets[at] - fitted[usize::from(is_on(at))][at]);
        let signed = |at: usize| if is_on(at) { residual(at) } else { -residual(at) };
        let all = 0..examples.rows.len();
        std::iter::once(all.clone().map(residual).collect())
            .chain(self.switch.map(|_| all.map(signed).collect()))
            .collect()
    }

    /// Reweighted least squares, with the penalties updated at each step.
    fn logistic(&self, examples: &Examples, evidence: &mut Evidence) -> Vec<f64> {
        let mut coefficients = vec![0.0; (self.width() + 1) * (1 + usize::from(self.switch.is_some()))];
        coefficients[0] = examples.log_odds();
        let working = |target: f64, log_odds: f64| {
            let chance = logistic(log_odds);
            // Bounding the working residual damps the step without moving the solution.
            let curvature = (chance * (1.0 - chance)).max((target - chance).abs() / 8.0).max(1e-9);
            (log_odds + (target - chance) / curvature, curvature)
        };
        for step in 0..15 {
            let gram = self.gram(examples, Some(&coefficients), working);
            if step == 0 {
                evidence.screen(&gram);
            }
            let next = evidence.solve(&gram, Noise::Unit, 4);
            let change: f64 = (0..next.len()).map(|at| (next[at] - coefficients[at]).powi(2) * gram[(at, at)]).sum();
            coefficients = next;
            // The change is in units of a squared standard error.
            if change < 0.3 {
                break;
            }
        }
        coefficients
    }

    /// The intercept and coefficients in force at each position of the switch.
    fn sides(&self, coefficients: &[f64]) -> Vec<Vec<f64>> {
        let (common, switched) = coefficients.split_at(self.width() + 1);
        let at = |sign: f64| common.iter().zip(switched).map(|(common, switched)| common + sign * switched).collect();
        if self.switch.is_some() { vec![at(-0.5), at(0.5)] } else { vec![common.to_vec()] }
    }

    fn functions(&self, coefficients: &[f64]) -> Vec<Function> {
        let function = |side: Vec<f64>| {
            let (linear, products) = side[1..].split_at(self.basis);
            let pairs = self.pairs.iter().zip(products).map(|(&(a, b), &coefficient)| (a, b, coefficient)).collect();
            let parts = [Node::Constant(side[0]), Node::Linear(linear.to_vec()), Node::Pairs(pairs)].map(Function::new);
            Function::sum(parts.iter().map(|part| (1.0, part)))
        };
        self.sides(coefficients).into_iter().map(function).collect()
    }

    /// `working` maps a target and the current fit to the target and extra weight of this step.
    fn gram(&self, examples: &Examples, current: Option<&[f64]>, working: impl Fn(f64, f64) -> (f64, f64)) -> Gram {
        let current = current.map(|coefficients| self.sides(coefficients));
        let side = |on: bool| {
            let chosen = |&at: &usize| self.switch.is_none_or(|switch| switch[examples.rows[at]] == on);
            let chosen = (0..examples.rows.len()).filter(chosen);
            self.products(examples, chosen, current.as_ref().map(|sides| &*sides[usize::from(on)]), &working)
        };
        let (off, size) = (side(false), self.width() + 1);
        if self.switch.is_none() {
            return off;
        }
        // The products with ±½ follow from the two sides' own cross-products.
        let on = side(true);
        let term = |at: usize| match at / size {
            0 => (at, 1.0, 1.0),
            1 => (at - size, -0.5, 0.5),
            _ => (size, 1.0, 1.0),
        };
        Gram::from_fn(2 * size + 1, 2 * size + 1, |a, b| {
            let ((a, a_off, a_on), (b, b_off, b_on)) = (term(a), term(b));
            a_off * b_off * off[(a, b)] + a_on * b_on * on[(a, b)]
        })
    }

    /// Cross-products of the intercept, the basis and the target over `all` these examples.
    fn products(
        &self,
        examples: &Examples,
        mut all: impl Iterator<Item = usize>,
        current: Option<&[f64]>,
        working: impl Fn(f64, f64) -> (f64, f64),
    ) -> Matrix {
        let size = self.width() + 2;
        let mut products = Matrix::zeros(size, size);
        let mut buffer = vec![0.0; size * BLOCK.min(examples.rows.len())];
        let blocks = std::iter::repeat_with(|| Vec::from_iter(all.by_ref().take(BLOCK)));
        for chosen in blocks.take_while(|chosen| !chosen.is_empty()) {
            let count = chosen.len();
            let rows: Vec<usize> = chosen.iter().map(|&at| examples.rows[at]).collect();
            let block = &mut buffer[..size * count];
            let (terms, targets) = block.split_at_mut((size - 1) * count);
            terms[..count].fill(1.0);
            let (basis, paired) = terms[count..].split_at_mut(self.basis * count);
            self.features.fill_basis(&rows, basis);
            for (out, &(a, b)) in paired.chunks_mut(count).zip(&self.pairs) {
                let factors = basis[a * count..].iter().zip(&basis[b * count..]);
                out.iter_mut().zip(factors).for_each(|(out, (a, b))| *out = a * b);
            }

            let mut roots = vec![0.0; count];
            for (coefficient, term) in current.unwrap_or_default().iter().zip(terms.chunks(count)) {
                roots.iter_mut().zip(term).for_each(|(fit, term)| *fit += coefficient * term);
            }
            for ((root, target), &at) in roots.iter_mut().zip(targets).zip(&chosen) {
                let (value, weight) = working(examples.targets[at], *root);
                (*target, *root) = (value, (weight * examples.weights[at]).sqrt());
            }
            block.chunks_mut(count).for_each(|term| term.iter_mut().zip(&roots).for_each(|(term, root)| *term *= root));
            add_products(&mut products, block, block);
        }
        Matrix::from_fn(size, size, |a, b| products[(a.max(b), a.min(b))])
    }
}

impl Sealed for Ridge {}

impl Regressor for Ridge {
    fn regress(&self, features: &Features, task: &Task) -> Result<Function, Error> {
        Ok(self.learn(features, &task.examples(features, None)?, task.probability, None).swap_remove(0))
    }

    fn regress_switched(&self, features: &Features, task: &Task, switch: &[bool]) -> Result<[Function; 2], Error> {
        let sides = self.learn(features, &task.examples(features, Some(switch))?, task.probability, Some(switch));
        Ok([sides[0].clone(), sides[1].clone()])
    }
}
