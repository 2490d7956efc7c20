//! A few clauses, such as "treat if age > 60 and sofa ≤ 8", that approximate a policy within its budget.
//!
//! Each covariate becomes a question with a few answers (`question`). A shallow tree on the answers imitates the
//! policy, and its leaves are the clauses (`tree`). Clauses are then narrowed until they meet the budget (`budget`).

mod budget;
mod case;
mod clause;
mod question;
mod tree;

use benefair_cohort::Estimate;
use benefair_policy::{Chances, Menu, Supply, any_option};

use self::case::Cases;
use self::clause::Clause;
use self::question::Question;
pub(super) use self::question::round_cuts;
use super::built::Built;
use super::evidence::Evidence;
use crate::Error;
use crate::results::wording::Wording;
use crate::results::{CohortSummary, ReadableRule, RuleLine};

/// Writes the rules of one study's policies.
pub(super) struct RuleWriter<'a> {
    evidence: Evidence<'a>,
    menu: &'a Menu<'a>,
    supply: &'a Supply,
    options: &'a [String],
    wording: Wording,
    questions: Vec<Question>,
    /// For each question, everyone's answer.
    answers: Vec<Vec<u8>>,
}

impl<'a> RuleWriter<'a> {
    pub(super) fn new(
        evidence: Evidence<'a>,
        built: &'a Built,
        (cohort, protected): (&CohortSummary, &str),
        options: &'a [String],
    ) -> RuleWriter<'a> {
        let people = evidence.cohort.people();
        let wording = Wording::new(cohort);
        let questions = Question::all(people, cohort, &wording, protected);
        let answers =
            questions.iter().map(|question| (0..people.len()).map(|row| question.answer(row)).collect()).collect();
        RuleWriter {
            evidence,
            menu: &built.menu,
            supply: &built.allotments.terms.supply,
            options,
            wording,
            questions,
            answers,
        }
    }

    /// None if the best rule decides alike for everyone.
    pub(super) fn rule(&self, chances: &[Vec<f64>], out_of_fold: &[Chances]) -> Result<Option<ReadableRule>, Error> {
        let sampling = self.menu.sampling();
        let everyone = Vec::from_iter(0..self.menu.people());
        let clauses = self.imitate(chances, &everyone);
        if clauses.iter().all(|clause| clause.gives == clauses[0].gives) {
            return Ok(None);
        }
        let (decided, any) =
            (Vec::from_iter(everyone.iter().map(|&row| self.decide(&clauses, row))), any_option(chances));
        Ok(Some(ReadableRule {
            lines: clauses.iter().map(|clause| self.describe(clause)).collect(),
            agreement: sampling.mean(|row| decided[row].map_or(1.0 - any[row], |option| chances[option][row])),
            rate: sampling.mean(|row| f64::from(decided[row].is_some())),
            gain: self.gain(out_of_fold)?,
        }))
    }

    /// The clauses that best imitate the `chances` of these rows.
    fn imitate(&self, chances: &[Vec<f64>], rows: &[usize]) -> Vec<Clause> {
        let cases = Cases::new(self.menu, chances, rows);
        let leaves = clause::merged(tree::grow(&self.answers, &cases));
        clause::merged(budget::trimmed(leaves, &self.answers, &cases, self.supply))
    }

    /// The option that the clauses give a person, if they can have it.
    fn decide(&self, clauses: &[Clause], row: usize) -> Option<usize> {
        let own = clauses.iter().find(|clause| clause.gives.is_some() && clause.holds(&self.answers, row))?;
        own.gives.filter(|&option| self.menu.is_open(option, row))
    }

    /// The policy saw everyone's outcome, so the gain is that of the rules of each fold's own policy.
    fn gain(&self, out_of_fold: &[Chances]) -> Result<Estimate, Error> {
        self.evidence.pooled(out_of_fold.len(), |evaluation, split| {
            let folds = self.evidence.benefits.splits()[split].folds();
            let imitate =
                |fold: usize| Ok::<_, benefair_policy::Error>(self.imitate(&out_of_fold[split], &folds.held_out(fold)));
            let rules = folds.each(imitate)?;
            let mut chances: Chances = vec![vec![0.0; folds.rows()]; self.menu.options()];
            for row in 0..folds.rows() {
                self.decide(&rules[folds.of(row)], row).into_iter().for_each(|option| chances[option][row] = 1.0);
            }
            evaluation.gain_of(&chances)
        })
    }

    fn describe(&self, clause: &Clause) -> RuleLine {
        RuleLine {
            conditions: clause.conditions().map(|(question, span)| self.questions[question].describe(span)).collect(),
            in_words: clause
                .conditions()
                .map(|(question, span)| self.questions[question].in_words(span, &self.wording))
                .collect(),
            treat: clause.gives.is_some(),
            share: self.menu.sampling().mean(|row| f64::from(clause.holds(&self.answers, row))),
            option: clause.gives.filter(|_| self.options.len() > 1).map(|option| self.options[option].clone()),
        }
    }
}
