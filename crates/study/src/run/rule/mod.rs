//! A few clauses, such as "treat if age > 60 and sofa ≤ 8", that approximate a policy within its budget.
//!
//! Each covariate becomes a question with a few answers (`question`). A shallow tree on the answers imitates the
//! policy, and its leaves are the clauses (`tree`). Clauses are then narrowed until they meet the budget (`budget`).

mod budget;
mod case;
mod clause;
mod question;
mod tree;

use benefair_cohort::{Estimate, Sampling};

use self::case::Case;
use self::clause::Clause;
use self::question::Question;
use super::built::BuiltPolicy;
use super::evidence::Evidence;
use crate::Error;
use crate::results::{CohortSummary, ReadableRule, RuleLine};

/// Writes the rules of one study's policies.
pub(super) struct RuleWriter<'a> {
    evidence: Evidence<'a>,
    questions: Vec<Question>,
    /// For each question, everyone's answer.
    answers: Vec<Vec<u8>>,
    /// The share that may be treated.
    budget: f64,
}

impl<'a> RuleWriter<'a> {
    pub(super) fn new(evidence: Evidence<'a>, names: &CohortSummary, budget: f64) -> RuleWriter<'a> {
        let people = evidence.cohort.people();
        let questions = Question::all(people, names);
        let answers_to = |question: &Question| (0..people.len()).map(|row| question.answer(row)).collect();
        RuleWriter { evidence, answers: questions.iter().map(answers_to).collect(), questions, budget }
    }

    /// None if the best rule decides alike for everyone.
    pub(super) fn rule(&self, policy: BuiltPolicy) -> Result<Option<ReadableRule>, Error> {
        let chances = &policy.assignment.probabilities;
        let everyone = Vec::from_iter(0..chances.len());
        let clauses = self.imitate(chances, &everyone);
        if clauses.iter().all(|clause| clause.treat == clauses[0].treat) {
            return Ok(None);
        }
        let treated = self.decide(&clauses, &everyone);
        Ok(Some(ReadableRule {
            lines: clauses.iter().map(|clause| self.describe(clause)).collect(),
            agreement: self.sampling().mean(|row| 1.0 - (treated[row] - chances[row]).abs()),
            rate: self.sampling().mean(|row| treated[row]),
            gain: self.gain(policy.out_of_fold)?,
        }))
    }

    /// The clauses that best imitate the `chances` of these rows.
    fn imitate(&self, chances: &[f64], rows: &[usize]) -> Vec<Clause> {
        let case = |&row: &usize| Case { row, weight: self.sampling().weight(row), chance: chances[row] };
        let cases = Vec::from_iter(rows.iter().map(case).filter(|case| case.weight > 0.0));
        let leaves = clause::merged(tree::grow(&self.answers, &cases));
        clause::merged(budget::trimmed(leaves, &self.answers, &cases, self.budget))
    }

    /// 1 for each of these rows that the clauses treat, and 0 for the others.
    fn decide(&self, clauses: &[Clause], rows: &[usize]) -> Vec<f64> {
        let is_treated = |row| clauses.iter().any(|clause| clause.treat && clause.holds(&self.answers, row));
        rows.iter().map(|&row| f64::from(is_treated(row))).collect()
    }

    /// The policy saw everyone's outcome, so the gain is that of the rules of each fold's own policy.
    fn gain(&self, out_of_fold: &[f64]) -> Result<Estimate, Error> {
        let folds = self.evidence.benefits.folds();
        let decided = folds.each(|fold| {
            let rows = folds.held_out(fold);
            Ok::<_, Error>(self.decide(&self.imitate(out_of_fold, &rows), &rows))
        })?;
        Ok(self.evidence.evaluation.gains(&folds.join(&decided))?.gain)
    }

    fn describe(&self, clause: &Clause) -> RuleLine {
        RuleLine {
            conditions: clause.conditions().map(|(question, span)| self.questions[question].describe(span)).collect(),
            treat: clause.treat,
            share: self.sampling().mean(|row| f64::from(clause.holds(&self.answers, row))),
        }
    }

    fn sampling(&self) -> &Sampling {
        self.evidence.cohort.sampling()
    }
}
