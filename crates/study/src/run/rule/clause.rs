//! One clause of a rule: the answers that lead to a decision.

use super::question::Span;

#[derive(Debug, Clone)]
pub(super) struct Clause {
    /// The questions that it asks, in the order in which they were first asked.
    spans: Vec<(usize, Span)>,
    /// The option, if any.
    pub(super) gives: Option<usize>,
}

impl Clause {
    pub(super) const EVERYONE: Clause = Clause { spans: Vec::new(), gives: None };

    pub(super) fn conditions(&self) -> impl Iterator<Item = (usize, Span)> {
        self.spans.iter().copied()
    }

    pub(super) fn asks(&self, question: usize) -> bool {
        self.span(question) != Span::ALL
    }

    pub(super) fn holds(&self, answers: &[Vec<u8>], row: usize) -> bool {
        self.conditions().all(|(question, span)| span.holds(answers[question][row]))
    }

    /// Its people whose answer is at most `cut`, and the others.
    pub(super) fn split(&self, question: usize, cut: u8) -> [Clause; 2] {
        self.span(question).split(cut).map(|span| self.with(question, span))
    }

    fn span(&self, question: usize) -> Span {
        self.conditions().find(|&(asked, _)| asked == question).map_or(Span::ALL, |(_, span)| span)
    }

    fn with(&self, question: usize, span: Span) -> Clause {
        let mut spans = self.spans.clone();
        match spans.iter_mut().find(|(asked, _)| *asked == question) {
            Some((_, own)) => *own = span,
            None => spans.push((question, span)),
        }
        spans.retain(|&(_, span)| span != Span::ALL);
        Clause { spans, gives: self.gives }
    }

    /// One clause for both, if they decide alike and differ only in neighbouring answers to one question.
    fn joined(&self, other: &Clause) -> Option<Clause> {
        let differs = |&question: &usize| self.span(question) != other.span(question);
        let mut questions = self.conditions().chain(other.conditions()).map(|(question, _)| question).filter(differs);
        let question = questions.next().filter(|_| self.gives == other.gives)?;
        let span = self.span(question).joined(other.span(question))?;
        questions.all(|other| other == question).then(|| self.with(question, span))
    }
}

/// The same rule, with no two clauses that could be one.
pub(super) fn merged(mut clauses: Vec<Clause>) -> Vec<Clause> {
    loop {
        let mut pairs = (0..clauses.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let Some((first, second, clause)) =
            pairs.find_map(|(first, second)| Some((first, second, clauses[first].joined(&clauses[second])?)))
        else {
            return clauses;
        };
        clauses[first] = clause;
        clauses.remove(second);
    }
}
