//! The estimator, as a pure function of predictions.

use benefair_cohort::Error as Data;
use benefair_cohort::{Bootstrap, Gap, Group, Sampling};

use crate::Error;

/// How to find the mean that group x0 would have in x1, with some covariates held as they are.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Transport<'a> {
    /// No covariates are held, so it is the mean of x1.
    Nothing,
    /// Each person's exact value in x1, as for a known function of group and covariates.
    Known(&'a [f64]),
    /// Doubly robust, from two models of the covariates that did not see the row that they predict.
    Modelled {
        /// The target's conditional mean in x1.
        regression: &'a [f64],
        /// The chance of being in x1.
        membership: &'a [f64],
    },
}

/// A weighted mean over x0 plus a weighted mean over x1, where a group may have no term.
#[derive(Debug, Clone)]
struct Mean {
    /// For each row: its value, and its weight within its group's term.
    rows: Vec<(f64, f64)>,
}

/// A decomposed gap, which can give its intervals in two ways.
#[derive(Debug, Clone)]
pub struct Decomposition {
    groups: Vec<Group>,
    sampling: Sampling,
    /// A, B, C and E.
    means: [Mean; 4],
}

/// Each effect as one of the four means less another.
const EFFECTS: [(usize, usize); 4] = [(3, 0), (1, 0), (2, 1), (3, 2)];

impl Mean {
    /// For each group: the term's value and its total weight.
    fn terms(&self, groups: &[Group], weight: impl Fn(usize) -> f64) -> [(f64, f64); 2] {
        let (mut sums, mut totals) = ([0.0; 2], [0.0; 2]);
        for (row, (&(value, own), group)) in self.rows.iter().zip(groups).enumerate() {
            let weight = own * weight(row);
            for (at, member) in [1.0 - group.indicator(), group.indicator()].into_iter().enumerate() {
                sums[at] += member * weight * value;
                totals[at] += member * weight;
            }
        }
        [0, 1].map(|at| (if totals[at] > 0.0 { sums[at] / totals[at] } else { 0.0 }, totals[at]))
    }
}

impl Decomposition {
    /// Decomposes `target`, given the transport that holds confounders and mediators (for B) and the
    /// one that holds confounders alone (for C). Pass the same one twice when there are no mediators.
    pub fn new(
        target: &[f64],
        groups: &[Group],
        sampling: &Sampling,
        holding_all: Transport,
        holding_confounders: Transport,
    ) -> Result<Decomposition, Error> {
        check_groups(groups, sampling)?;
        let rows = 0..groups.len();
        Data::check_values("the target", target, groups.len())?;
        // Only differences of means are reported, and from this origin a constant's are exactly zero.
        let origin = target[0];
        let within = |group: Group, values: &[f64]| Mean {
            rows: rows.clone().map(|row| (values[row] - origin, f64::from(groups[row] == group))).collect(),
        };
        let transported = |transport| match transport {
            Transport::Nothing => Ok(within(Group::X1, target)),
            Transport::Known(values) => {
                Data::check_values("the value in x1", values, groups.len())?;
                Ok(within(Group::X0, values))
            }
            Transport::Modelled { regression, membership } => {
                Data::check_values("the regression", regression, groups.len())?;
                Data::check_length("the chance of being in x1", membership.len(), groups.len())?;
                // The regression's mean in x0, corrected by its residuals in x1 reweighted to look like x0.
                let term = |row: usize| match (groups[row], membership[row]) {
                    (Group::X0, _) => Ok((regression[row] - origin, 1.0)),
                    (Group::X1, e) if (1e-12..=1.0).contains(&e) => Ok((target[row] - regression[row], (1.0 - e) / e)),
                    (Group::X1, value) => Err(Error::Membership { row, value }),
                };
                Ok::<_, Error>(Mean { rows: rows.clone().map(term).collect::<Result<_, _>>()? })
            }
        };
        let (b, c) = (transported(holding_all)?, transported(holding_confounders)?);
        let means = [within(Group::X0, target), b, c, within(Group::X1, target)];
        Ok(Decomposition { groups: groups.to_vec(), sampling: sampling.clone(), means })
    }

    /// The effects, with intervals from their influence functions.
    pub fn gap(&self) -> Gap {
        let terms = self.means.each_ref().map(|mean| mean.terms(&self.groups, |row| self.sampling.weight(row)));
        let influence = |mean: usize, row: usize| {
            let ((value, own), (centre, total)) = (self.means[mean].rows[row], terms[mean][self.groups[row].index()]);
            if total > 0.0 { own * (value - centre) * self.groups.len() as f64 / total } else { 0.0 }
        };
        let effect = |(plus, minus): (usize, usize)| {
            let std_error = self.sampling.std_error(|row| influence(plus, row) - influence(minus, row));
            self.sampling.interval(value(terms[plus]) - value(terms[minus]), std_error)
        };
        EFFECTS.map(effect).into()
    }

    /// The effects, with standard errors from resampling. The fitted models are held fixed.
    /// None if too few replicates drew both groups.
    pub fn bootstrap(&self, bootstrap: &Bootstrap) -> Option<Gap> {
        let effects = |terms: [[(f64, f64); 2]; 4]| {
            let both_drawn = terms[0][0].1 > 0.0 && terms[3][1].1 > 0.0;
            EFFECTS.map(|(plus, minus)| if both_drawn { value(terms[plus]) - value(terms[minus]) } else { f64::NAN })
        };
        let estimates =
            effects(self.means.each_ref().map(|mean| mean.terms(&self.groups, |row| self.sampling.weight(row))));
        let errors = bootstrap.std_errors(&self.sampling, |weights| {
            effects(self.means.each_ref().map(|mean| mean.terms(&self.groups, |row| weights[row]))).to_vec()
        });
        let effect = |at: usize| Some(self.sampling.interval(estimates[at], errors[at]?));
        Some([effect(0)?, effect(1)?, effect(2)?, effect(3)?].into())
    }
}

fn value(terms: [(f64, f64); 2]) -> f64 {
    terms[0].0 + terms[1].0
}

/// Each group needs weight in two units, or its mean would seem to have no error.
pub(crate) fn check_groups(groups: &[Group], sampling: &Sampling) -> Result<(), Error> {
    sampling.check_groups(groups)?;
    for group in Group::BOTH {
        let members = (0..groups.len()).filter(|&row| groups[row] == group && sampling.weight(row) > 0.0);
        let mut units = members.map(|row| sampling.unit(row));
        let first = units.next();
        if units.all(|unit| Some(unit) == first) {
            return Err(Error::LoneGroup(group));
        }
    }
    Ok(())
}
