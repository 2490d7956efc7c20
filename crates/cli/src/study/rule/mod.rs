//! A few lines of conditions that approximate a policy, within its budget.

mod budget;
mod line;
mod question;
mod tree;

use benefair_cohort::{Folds, People, Sampling};
use benefair_policy::Evaluation;

use self::line::Line;
use self::question::Question;
use crate::Error;
use crate::results::{CohortSummary, ReadableRule, RuleLine};

/// Writes the rules of one study's policies.
pub(super) struct Simplifier<'a> {
    questions: Vec<Question>,
    /// For each question, everyone's answer.
    answers: Vec<Vec<u8>>,
    sampling: &'a Sampling,
    /// The share that may be treated.
    budget: f64,
}

/// One person, as a rule sees them.
#[derive(Clone, Copy)]
struct Case {
    row: usize,
    weight: f64,
    /// Their chance of treatment under the policy.
    chance: f64,
}

impl<'a> Simplifier<'a> {
    pub(super) fn new(people: &People, names: &CohortSummary, sampling: &'a Sampling, budget: f64) -> Simplifier<'a> {
        let questions = Question::all(people, names);
        let answers =
            questions.iter().map(|question| (0..people.len()).map(|row| question.answer(row)).collect()).collect();
        Simplifier { questions, answers, sampling, budget }
    }

    /// None if the best rule decides alike for everyone.
    pub(super) fn rule(
        &self,
        chances: &[f64],
        out_of_fold: &[f64],
        folds: &Folds,
        evaluation: &Evaluation,
    ) -> Result<Option<ReadableRule>, Error> {
        let lines = self.lines(&Vec::from_iter(0..chances.len()), chances);
        if lines.iter().all(|line| line.treat == lines[0].treat) {
            return Ok(None);
        }
        let treated: Vec<f64> = (0..chances.len()).map(|row| self.decide(&lines, row)).collect();

        // The policy saw everyone's outcome, so the gain is that of the rules of each fold's own policy.
        let unseen = folds.each(|fold| {
            let rows = folds.held_out(fold);
            let lines = self.lines(&rows, out_of_fold);
            Ok::<_, Error>(rows.into_iter().map(|row| self.decide(&lines, row)).collect())
        })?;
        let describe = |line: &Line| RuleLine {
            conditions: line.conditions().map(|(question, span)| self.questions[question].describe(span)).collect(),
            treat: line.treat,
            share: self.sampling.mean(|row| f64::from(line.holds(&self.answers, row))),
        };
        Ok(Some(ReadableRule {
            lines: lines.iter().map(describe).collect(),
            agreement: self.sampling.mean(|row| 1.0 - (treated[row] - chances[row]).abs()),
            rate: self.sampling.mean(|row| treated[row]),
            gain: evaluation.gains(&folds.join(&unseen))?.gain,
        }))
    }

    fn decide(&self, lines: &[Line], row: usize) -> f64 {
        f64::from(lines.iter().any(|line| line.treat && line.holds(&self.answers, row)))
    }

    fn lines(&self, rows: &[usize], chances: &[f64]) -> Vec<Line> {
        let case = |&row: &usize| Case { row, weight: self.sampling.weight(row), chance: chances[row] };
        let cases: Vec<Case> = rows.iter().map(case).filter(|case| case.weight > 0.0).collect();
        let lines = line::merged(tree::grow(&self.answers, &cases));
        line::merged(budget::trimmed(lines, &self.answers, &cases, self.budget))
    }
}
