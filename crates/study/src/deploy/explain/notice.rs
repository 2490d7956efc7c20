//! A decision in words for the person whom it concerns. A ledger gives its reasons in the same words.
//!
//! They name no policy, hold no statistical term, and say "this person" so that a caseworker can read them out.

use benefair_cohort::Status;
use benefair_policy::{Rule, Score};

use super::limits::Bound;
use super::verdict::Subject;
use crate::Decided;
use crate::deploy::saved::Contents;
use crate::own::Form;
use crate::recipes::{self, BY, GRADED, LIMITED_UT, LOTTERY, MAX_MIN, NEED, POINTS, SAFE, TREE};
use crate::results::{Factor, Notice, Verdict, WarningCode};

const MOST_DETAILS: usize = 10;
/// A detail is said to have moved the estimate if it did so by this part of the most that any did.
const NOTABLE: f64 = 0.2;

/// What became of one person.
#[derive(Clone, Copy)]
pub(crate) struct Fate {
    /// Their chance of a place under the policy.
    pub(crate) planned: f64,
    /// The chance that they had. In a ledger it also allows for exploring, and for what is left.
    pub(crate) real: f64,
    pub(crate) is_treated: bool,
}

impl Fate {
    /// Only the real chance is ever stated.
    fn in_words(self, name: &str) -> String {
        let [planned, real] = [self.planned, self.real].map(|own| if own > 1.0 - 1e-9 { 1.0 } else { own });
        let (chance, end) =
            (in_a_hundred(real), if self.is_treated { "They won the lot." } else { "They lost the lot." });
        if [LOTTERY, GRADED].contains(&name) {
            return match real {
                0.0 if planned > 0.0 || name == LOTTERY => "No place was left that this person could draw.".to_owned(),
                0.0 => "This person was not in the draw, as their expected benefit was too small for the places \
                        that there are."
                    .to_owned(),
                1.0 => "This person was sure of a place, so no lot was needed.".to_owned(),
                _ => format!("This person's chance was {chance}. {end}"),
            };
        }
        let standing = match planned {
            0.0 => "By that rule, this person did not qualify for a place.",
            1.0 => "By that rule, this person qualified for a place.",
            _ => "By that rule, this person was on the line.",
        };
        match real {
            0.0 | 1.0 if real == planned => standing.to_owned(),
            0.0 => format!("{standing} But too little is left for that."),
            1.0 => format!("{standing} But there was a place to spare."),
            _ if planned.fract() > 0.0 => format!("{standing} So a lot decided, with a chance of {chance}. {end}"),
            _ => format!("{standing} But some places go by lot, so their chance was {chance}. {end}"),
        }
    }
}

/// What the reason for a decision depends on, but for the policy and the lot.
pub(super) struct Situation<'a> {
    pub(super) saved: &'a Contents,
    pub(super) bound: &'a Bound<'a>,
    pub(super) has_costs: bool,
}

impl Situation<'_> {
    /// The way that places are given, where that leaves the person, and how any lot fell.
    pub(super) fn plain_reason(&self, name: &str, fate: Fate) -> String {
        let (bound, wording) = (self.bound, &self.saved.wording);
        let label = |column: &Option<String>| wording.column(column.as_deref().unwrap_or_default()).to_owned();
        let unit = bound.own.units.name_of(0);
        match bound.own.limits().status_of(0) {
            Status::Free => {}
            Status::Ineligible => {
                return format!(
                    "This person is not eligible ({}). That rule alone decided.",
                    label(&bound.columns.eligible)
                );
            }
            Status::Required => {
                return format!(
                    "A place is required for this person ({}). That rule alone decided.",
                    label(&bound.columns.required)
                );
            }
            Status::InRequiredUnit => {
                return format!(
                    "A place is required for someone else in {}, whose members get places together.",
                    unit.unwrap_or_default()
                );
            }
        }
        let mut sentences = vec![self.way_of_sharing(name)];
        let site = bound
            .own
            .sites
            .name_of(0)
            .map(|site| wording.named(bound.columns.places_by.as_deref().unwrap_or_default(), site));
        sentences
            .extend(site.map(|site| format!("The places at {site} are limited, and are shared among its own people.")));
        sentences.extend(
            unit.filter(|_| bound.members > 1)
                .map(|unit| format!("All the members of {unit} were decided on together.")),
        );
        if bound.priority.is_some() && !recipes::serves_in_turn(name) && name != LOTTERY {
            sentences.push("Some people are given priority, and that was allowed for.".to_owned());
        }
        sentences.push(fate.in_words(name));
        sentences.join(" ")
    }

    fn way_of_sharing(&self, name: &str) -> String {
        let wording = &self.saved.wording;
        let most = match self.has_costs || self.saved.scorer.charges_use {
            true => "those who are expected to benefit most for what it costs",
            false => "those who are expected to benefit most",
        };
        match name {
            LOTTERY => "Places are given by lot.".to_owned(),
            GRADED => format!("Places are given by lot, with the best chances for {most}."),
            "cf" => format!(
                "Places go first to {most}, with a correction for fairness by {}.",
                wording.column(self.saved.schema.protected())
            ),
            "ut" | LIMITED_UT => {
                format!("Places go first to {most}, with a limit on how far groups may differ in what they get.")
            }
            MAX_MIN => {
                format!("Places go first to {most} in each group, and more go to the groups that would gain least.")
            }
            SAFE => "Places go first to those whose benefit is expected to be greatest on a cautious view.".to_owned(),
            NEED => "Places go first to those who are expected to fare worst without one.".to_owned(),
            TREE => "Places go by the answers to a few set questions.".to_owned(),
            POINTS => "Places go by a set table of points.".to_owned(),
            _ if let Some(column) = name.strip_prefix(BY) => {
                format!("Places go in order of {}.", wording.column(column))
            }
            _ => format!("Places go first to {most}."),
        }
    }
}

impl Subject<'_> {
    /// `factors` are those of the benefit, the largest first, and `interval` is the benefit's.
    pub(super) fn notice(
        &self,
        (name, decided, rule): (&str, &Decided, &Rule),
        verdict: &Verdict,
        (factors, interval): (&[Factor], Option<(f64, f64)>),
    ) -> Notice {
        let (saved, probability) = (self.saved, decided.probability[0]);
        let column = saved.studied.as_ref().and_then(|settings| settings.decision.as_deref()).unwrap_or("option");
        let what = saved.wording.label(column).map_or(String::new(), |label| format!(" ({label})"));
        let decision = match (&verdict.option, verdict.treated) {
            (Some(option), _) => format!("A place is offered: {}.", saved.wording.named(column, option)),
            (None, true) => format!("A place is offered{what}."),
            (None, false) => format!("No place is offered{what}."),
        };
        let is_free = self.bound.own.limits().status_of(0) == Status::Free;
        let reason = Situation { saved, bound: &self.bound, has_costs: self.costs.is_some() }
            .plain_reason(name, Fate { planned: probability, real: probability, is_treated: verdict.treated });

        let is_estimated = is_free && name != LOTTERY && !name.starts_with(BY);
        let is_in_doubt = |codes: &[WarningCode]| saved.warnings.iter().any(|warning| codes.contains(&warning.code));
        let is_unsure = is_in_doubt(&[WarningCode::NoHeterogeneity, WarningCode::SmallSample])
            || is_in_doubt(&WarningCode::UNDERMINING);
        let is_by_benefit =
            matches!(rule.score(), Score::Benefit | Score::BenefitAtMeanCost { .. }) && self.bound.members <= 1;
        let is_near = verdict.boundary.zip(interval).is_some_and(|(line, (low, high))| (low..=high).contains(&line));
        let cautions = [
            (
                is_estimated,
                "This rests on the records of earlier people. It is an estimate, and cannot tell what would happen to any one person.",
            ),
            (is_estimated && is_unsure && name != NEED, "Those records do not show clearly who benefits more."),
            (
                is_estimated && is_by_benefit && is_near,
                "This case is near enough to the line that a better estimate could fall on the other side.",
            ),
            (name != LOTTERY || !is_free, "If any detail here is wrong, ask for the decision to be looked at again."),
        ];
        Notice {
            decision,
            reason,
            counted: if is_free && name != LOTTERY {
                self.counted(rule, factors, is_by_benefit && !is_unsure)
            } else {
                Vec::new()
            },
            cautions: cautions.into_iter().filter(|(applies, _)| *applies).map(|(_, words)| words.to_owned()).collect(),
        }
    }

    /// The details that the rule reads. Which way each one pulled is said only if `has_directions`.
    fn counted(&self, rule: &Rule, factors: &[Factor], has_directions: bool) -> Vec<String> {
        let model = rule.score().own().and_then(|own| self.saved.scorer.own.0.get(own));
        let needs = model.filter(|model| !matches!(model.form, Form::Bounds { .. })).map(|model| &model.needs);
        let read =
            Vec::from_iter(factors.iter().filter(|factor| needs.is_none_or(|needs| needs.contains(&factor.column))));
        let notable = NOTABLE * factors.first().map_or(0.0, |factor| factor.effect.abs());
        let line = |Factor { column, label, value, effect }: &&Factor| match *effect {
            _ if column == self.saved.schema.protected()
                && self.saved.schema.is_pooled(self.alone.membership().of(0)) =>
            {
                format!("{label}: counted together with other groups that had few people on record")
            }
            effect if has_directions && effect > notable => {
                format!("{label}: {value}. This raised the expected benefit.")
            }
            effect if has_directions && effect < -notable => {
                format!("{label}: {value}. This lowered the expected benefit.")
            }
            _ => format!("{label}: {value}"),
        };
        // That someone's group counted is never left among the rest.
        let is_shown =
            |(at, own): &(usize, &&Factor)| *at < MOST_DETAILS || own.column == self.saved.schema.protected();
        let mut lines = Vec::from_iter(read.iter().enumerate().filter(is_shown).map(|(_, own)| line(own)));
        let more = read.len() - lines.len();
        lines.extend((more > 0).then(|| format!("Other details on record: {more}")));
        lines
    }
}

fn in_a_hundred(probability: f64) -> String {
    match (100.0 * probability).round() {
        0.0 => "less than 1 in 100".to_owned(),
        100.0 => "more than 99 in 100".to_owned(),
        times => format!("about {times} in 100"),
    }
}
