//! One policy's decision for one person, and the benefit at which it would begin to treat them.

use benefair_cohort::{Costs, People, Sampling};
use benefair_policy::{Counterfactual, OwnScore, Rule, Score};

use super::limits::Bound;
use crate::deploy::saved::Contents;
use crate::deploy::scorer::Scored;
use crate::recipes::{LIMITED_UT, POINTS, SAFE};
use crate::results::Verdict;
use crate::{Decided, Decisions, Error};

/// One person, with what `apply` decided for them.
pub(super) struct Subject<'a> {
    pub(super) saved: &'a Contents,
    pub(super) alone: &'a People,
    pub(super) costs: Option<&'a Costs>,
    pub(super) bound: Bound<'a>,
    pub(super) scored: &'a Scored,
    pub(super) decisions: &'a Decisions,
}

impl Subject<'_> {
    /// The chance and the draw are those of `apply`, and the rule is the one that gave them.
    pub(super) fn verdict(&self, (name, decided): (&str, &Decided), rule: &Rule) -> Result<Verdict, Error> {
        let (probability, drawn) =
            (decided.probability[0], decided.option.first().copied().flatten().map(|at| &self.decisions.options[at]));
        let (own, score) = self.score(decided, rule);
        let has_a_say =
            self.bound.whatever_the_policy().or(self.bound.of_unit(rule, (probability, decided.treated[0]))).is_none();
        // Under a blind cap, each of the rankings that are mixed has a boundary of its own.
        let boundary = score
            .filter(|_| name != LIMITED_UT && has_a_say)
            .map(|score| self.boundary(rule, score))
            .transpose()?
            .flatten();
        let boundary = boundary.map(|boundary| if name == POINTS { boundary.round() } else { boundary });
        Ok(Verdict {
            probability,
            treated: decided.treated[0],
            option: drawn.map(|option| option.name.clone()),
            option_benefit: drawn.and_then(|option| option.benefit[0]),
            score,
            // Rounding in the search must not put them on the wrong side.
            boundary: boundary.map(|boundary| if probability > 0.0 { boundary.min(own) } else { boundary.max(own) }),
            reason: self.reason((name, decided), rule),
        })
    }

    /// What the policy goes by, and the same again if it draws a line on that.
    fn score(&self, decided: &Decided, rule: &Rule) -> (f64, Option<f64>) {
        let Decisions { benefit, counterfactual_benefit, .. } = self.decisions;
        let without_pathway = counterfactual_benefit.as_ref().filter(|_| *rule.score() == Score::CounterfactualBenefit);
        let own = decided.score.as_ref().or(without_pathway).unwrap_or(benefit)[0];
        (own, Some(own).filter(|own| (rule.is_a_ranking() || rule.has_own_score()) && !own.is_nan()))
    }

    fn reason(&self, (name, decided): (&str, &Decided), rule: &Rule) -> String {
        let ((own, score), probability, options) =
            (self.score(decided, rule), decided.probability[0], &self.decisions.options);
        let removes_a_pathway = *rule.score() == Score::CounterfactualBenefit;
        let model = rule.score().own().and_then(|own| self.saved.scorer.own.0.get(own));

        let what = match (removes_a_pathway, options.len() > 1 && (self.costs.is_some() || rule.prices().is_some())) {
            (true, _) => "benefit without the pathway",
            _ if rule.score().own() == Some(SAFE) => "benefit in the worst case",
            _ if model.is_some() => "benefit, as far as the allowed columns can tell,",
            (false, true) if score.is_none() => "benefit, for what an option costs or how scarce it is,",
            _ => "benefit",
        };
        let is_flat = matches!(rule.score(), Score::Average { .. });
        let reason = match (score, probability) {
            _ if let Some(model) = model.filter(|_| rule.has_own_score()) => {
                super::own::reason(name, model, (&self.saved.schema, self.alone), own, probability)
            }
            (None, 0.0) if is_flat => "The lottery has no place in an option that is open to them.".to_owned(),
            (None, _) if is_flat => "Lots are drawn, whatever a person's benefit.".to_owned(),

            (None, 0.0) => format!("Lots are drawn, but their {what} is too low for any chance."),
            (None, _) => format!("Lots are drawn, and their {what} sets their chance."),
            (_, 0.0) => format!("Their {what} is short of the boundary."),
            (_, 1.0..) => format!("Their {what} is above the boundary."),
            _ => format!("Their {what} is at or near the boundary, so a lot decides."),
        };
        let idle = if name == "cf" && !removes_a_pathway {
            " The treatment is not scarce, so no pathway was removed."
        } else {
            ""
        };
        let per_use = if self.saved.scorer.charges_use && rule.score().is_a_benefit() && score.is_some() {
            " The budget counts use, so the boundary is higher for someone whom an offer is likelier to move."
        } else {
            ""
        };
        self.bound.whatever_the_policy().unwrap_or_else(|| {
            self.bound.of_unit(rule, (probability, decided.treated[0])).unwrap_or(reason)
                + &self.bound.on_the_boundary((name, rule), probability, self.decisions)
                + per_use
                + idle
        })
    }

    /// Moves all of the person's benefits together, and gives their `score` at the point where their chance leaves zero.
    /// Asking the rule itself serves thresholds, costs and prices alike.
    fn boundary(&self, rule: &Rule, score: f64) -> Result<Option<f64>, Error> {
        let Scored { benefits, counterfactual, closed, own } = self.scored;
        let is_treated = |to: f64| {
            let moved = |benefit: f64| benefit - score + to;
            let copies =
                |option: &Counterfactual| option.with_benefits(option.copies().map(|(.., benefit)| moved(benefit)));
            let of_own = |own: &OwnScore| match Some(own.name.as_str()) == rule.score().own() {
                true => Some(self.saved.scorer.own.0.get(&own.name)?.moved(own, to)),
                false => (own.name == OwnScore::PRIORITY).then(|| own.clone()),
            };
            let moved = Scored {
                benefits: benefits.iter().map(|option| vec![moved(option[0])]).collect(),
                own: own.iter().filter_map(of_own).collect(),
                counterfactual: counterfactual.iter().map(copies).collect::<Result<_, _>>()?,
                closed: closed.clone(),
            };
            let chances =
                rule.chances(&moved.menu(self.alone, &Sampling::uniform(1), (self.costs, self.bound.own.limits()))?)?;
            Ok::<_, Error>(chances.iter().any(|chances| chances[0] > 0.0))
        };
        let reach = 1e12 * score.abs().clamp(1e-6, 1e80);
        let (mut low, mut high) = (-reach, reach);
        if is_treated(low)? || !is_treated(high)? {
            return Ok(None);
        }
        for _ in 0..100 {
            let middle = low.midpoint(high);
            *(if is_treated(middle)? { &mut high } else { &mut low }) = middle;
        }
        // A rule that treats all who benefit at all leaves the low end at exactly zero.
        Ok(Some(if low == 0.0 { 0.0 } else { high }))
    }
}
