//! The scores that policies rank by in place of the benefit: the benefit on fewer columns, tiers that can be worked by
//! hand, need, the worst case under hidden causes, and scores that the user has. The use of an offer is kept with them.
//!
//! `learner.rs` fits them, and an [`OwnScorer`] gives them to anyone who has their columns.

mod bins;
mod bounds;
pub(crate) mod by_hand;
mod column;
pub(crate) mod condition;
pub(crate) mod learner;
mod limited;
mod mean;
mod priority;
mod search;
pub(crate) mod take_up;

use benefair_cohort::{People, Sampling};
use benefair_policy::{OwnScore, Score};
use serde::{Deserialize, Serialize};

use self::by_hand::{ByHand, Sorting};
use self::column::column;
use self::condition::{Condition, all_hold};
use self::mean::{Inputs, Mean};
use self::priority::ByNeed;
use self::take_up::Uses;
use crate::Error;
use crate::recipes::TAKE_UP;
use crate::results::Named;

/// Each score's model, by the name that recipes call it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct OwnScorer(pub(crate) Named<Model>);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Model {
    /// Every column of a table that a decision by it needs, with any costs.
    pub(crate) needs: Vec<String>,
    /// For each option, the kinds of people who cannot have it, each as conditions that all hold. Empty if there are none.
    pub(crate) bars: Vec<Vec<Vec<Condition>>>,
    pub(crate) form: Form,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Form {
    /// Means among people who share the allowed columns: of each option's benefit, of any cost that may not be looked
    /// at, and of being in each group.
    Limited {
        inputs: Inputs,
        benefits: Vec<Mean>,
        costs: Vec<Mean>,
        groups: Vec<Mean>,
    },
    ByHand(ByHand),
    /// `sign` turns the cohort's outcome, in which higher is better, into the table's.
    Need {
        inputs: Inputs,
        untreated: Mean,
        sign: f64,
        spread: Spread,
    },
    Column {
        name: String,
        sign: f64,
        spread: Spread,
    },
    /// Weights on the benefits, from a model of need.
    Priority {
        need: Box<Form>,
        scale: ByNeed,
    },
    /// For each option, how far the worst case lies below the benefit, and the best above it.
    Bounds {
        inputs: Inputs,
        below: Vec<Mean>,
        above: Vec<Mean>,
    },
    TakeUp(Box<Uses>),
}

/// What is known of some people from every column. Only the bounds need it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Benefited<'a> {
    /// For each option.
    pub(crate) benefits: &'a [Vec<f64>],
    pub(crate) closed: &'a [Vec<bool>],
}

/// Where a score's values lie, so that they can be put between 0 and 1 without losing their order.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Spread {
    centre: f64,
    width: f64,
}

/// For each option, who is of a kind that cannot have it.
fn barred(bars: &[Vec<Vec<Condition>>], people: &People) -> Vec<Vec<bool>> {
    let of_option = |kinds: &Vec<Vec<Condition>>| {
        let each = Vec::from_iter(kinds.iter().map(|kind| all_hold(kind, people)));
        (0..people.len()).map(|row| each.iter().any(|holds| holds[row])).collect()
    };
    bars.iter().map(of_option).collect()
}

impl OwnScorer {
    /// The model that a policy with this score reads, with its name.
    pub(crate) fn behind(&self, score: &Score) -> Option<(&String, &Model)> {
        match score {
            Score::Average { .. } => self.0.iter().find(|(_, model)| model.binds_the_lottery()),
            _ => self.0.get_key_value(score.own()?),
        }
    }

    /// The model of priority by need, with the weight of the worst off.
    pub(crate) fn priority(&self) -> Option<(&Model, f64)> {
        let model = self.0.get(OwnScore::PRIORITY)?;
        if let Form::Priority { scale, .. } = &model.form { Some((model, scale.most)) } else { None }
    }

    /// The model of an offer's use, if the budget counts that.
    pub(crate) fn charged_uses(&self) -> Option<&Uses> {
        if let Form::TakeUp(uses) = &self.0.get(TAKE_UP)?.form { uses.is_charged().then_some(uses) } else { None }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn score(&self, people: &People, known: Benefited) -> Result<Vec<OwnScore>, Error> {
        self.0.iter().map(|(name, model)| Ok(OwnScore { name: name.clone(), ..model.score(people, known)? })).collect()
    }
}

impl Model {
    pub(crate) fn score(&self, people: &People, known: Benefited) -> Result<OwnScore, Error> {
        let closed = if self.is_bounds() { known.closed.to_vec() } else { barred(&self.bars, people) };
        let mut own = OwnScore { closed, ..self.form.score(people, known)? };
        own.binds_the_lottery = self.binds_the_lottery();
        if own.shown.is_empty() {
            let is_open = |option: usize, row: usize| own.closed.get(option).is_none_or(|closed| !closed[row]);
            let open = |row| (0..own.values.len()).filter(move |&option| is_open(option, row));
            let best = |row| open(row).map(|option| own.values[option][row]).reduce(f64::max).unwrap_or(0.0);
            own.shown = (0..people.len()).map(best).collect();
        }
        Ok(own)
    }

    /// A model of need as one of priority, in which the worst off among these people count `most` times the best off.
    pub(crate) fn as_priority(&self, most: f64, people: &People, sampling: &Sampling) -> Result<Model, Error> {
        let scale = ByNeed::new(most, &self.form.score(people, Benefited::default())?.shown, sampling);
        Ok(Model {
            needs: self.needs.clone(),
            bars: Vec::new(),
            form: Form::Priority { need: Box::new(self.form.clone()), scale },
        })
    }

    /// One person's score, had it been `shown` otherwise. A benefit moves every option's alike.
    pub(crate) fn moved(&self, own: &OwnScore, shown: f64) -> OwnScore {
        let (values, costs) = match &self.form {
            Form::Need { spread, .. } | Form::Column { spread, .. } => (spread.in_turn(vec![shown]).values, Vec::new()),
            Form::ByHand(by_hand @ ByHand { sorting: Sorting::Points { starts, .. }, .. }) => {
                let OwnScore { values, costs, .. } = by_hand.of_tiers(&[by_hand::tier_of(starts, shown)]);
                (values, costs)
            }
            _ => (own.values.iter().map(|value| vec![value[0] - own.shown[0] + shown]).collect(), own.costs.clone()),
        };
        OwnScore { values, costs, ..own.clone() }
    }

    /// Where the columns are limited, a flat lottery too must tell from them alone who can have an option.
    pub(crate) fn binds_the_lottery(&self) -> bool {
        matches!(self.form, Form::Limited { .. }) && !self.bars.is_empty()
    }

    /// Whether its values are benefits, and not only an order.
    pub(crate) fn gives_benefits(&self) -> bool {
        matches!(self.form, Form::Limited { .. } | Form::ByHand(_))
    }

    /// Whether it gives each person's range of benefit, and so needs the benefit itself.
    pub(crate) fn is_bounds(&self) -> bool {
        matches!(self.form, Form::Bounds { .. })
    }

    pub(crate) fn by_hand(&self) -> Option<&ByHand> {
        if let Form::ByHand(by_hand) = &self.form { Some(by_hand) } else { None }
    }

    /// Checks a loaded model.
    pub(crate) fn suits(&self, columns: &[String], options: usize) -> bool {
        let is_whole = match &self.form {
            Form::Limited { inputs, benefits, costs, groups } => {
                benefits.len() == options && benefits.iter().chain(costs).chain(groups).all(|mean| mean.suits(inputs))
            }
            Form::ByHand(by_hand) => by_hand.suits(options),
            Form::Need { inputs, untreated, .. } => untreated.suits(inputs),
            Form::Column { name, .. } => self.needs.contains(name),
            Form::Bounds { inputs, below, above } => {
                [below.len(), above.len()] == [options; 2] && below.iter().chain(above).all(|mean| mean.suits(inputs))
            }
            Form::TakeUp(uses) => uses.suits(options),
            Form::Priority { need, scale } => {
                scale.is_valid() && matches!(&**need, Form::Need { inputs, untreated, .. } if untreated.suits(inputs))
            }
        };
        is_whole && [0, options].contains(&self.bars.len()) && self.needs.iter().all(|name| columns.contains(name))
    }
}

impl Form {
    /// `shown` is left empty where it is the best benefit.
    fn score(&self, people: &People, known: Benefited) -> Result<OwnScore, Error> {
        Ok(match self {
            Form::Bounds { inputs, below, above } => {
                let seen = inputs.of(people)?;
                let [values, best] = [(below, -1.0), (above, 1.0)].map(|(widths, sign)| {
                    let end = |(width, benefits): (&Mean, &Vec<f64>)| {
                        width.of(&seen).iter().zip(benefits).map(|(width, benefit)| benefit + sign * width).collect()
                    };
                    widths.iter().zip(known.benefits).map(end).collect()
                });
                OwnScore { values, best, ..OwnScore::default() }
            }
            Form::TakeUp(uses) => OwnScore { values: uses.of(people)?, ..OwnScore::default() },
            Form::Limited { inputs, benefits, costs, groups } => {
                let seen = inputs.of(people)?;
                let [values, costs, mut groups] =
                    [benefits, costs, groups].map(|means| Vec::from_iter(means.iter().map(|mean| mean.of(&seen))));
                for row in 0..people.len() {
                    let total = groups.iter().map(|shares| shares[row]).sum::<f64>().max(f64::MIN_POSITIVE);
                    groups.iter_mut().for_each(|shares| shares[row] /= total);
                }
                OwnScore { values, costs, groups, ..OwnScore::default() }
            }
            Form::ByHand(by_hand) => by_hand.score(people),
            Form::Priority { need, scale } => {
                let weights =
                    Vec::from_iter(need.score(people, known)?.shown.into_iter().map(|need| scale.weight(need)));
                OwnScore { values: vec![weights.clone()], shown: weights, ..OwnScore::default() }
            }
            Form::Need { inputs, untreated, sign, spread } => {
                let expected = untreated.of(&inputs.of(people)?);
                let untreated = expected.iter().map(|outcome| sign * outcome).collect();
                OwnScore { untreated, ..spread.in_turn(expected.iter().map(|outcome| -outcome).collect()) }
            }
            Form::Column { name, sign, spread } => {
                spread.in_turn(column(people, name).values().iter().map(|value| sign * value + 0.0).collect())
            }
        })
    }
}

impl Spread {
    fn of(values: impl Iterator<Item = f64>) -> Spread {
        let mut sorted = column::sorted(values);
        sorted.dedup();
        let quartile = |at: usize| sorted.get(at * sorted.len() / 4).copied().unwrap_or(0.0);
        Spread {
            centre: quartile(2),
            width: Some(quartile(3) - quartile(1)).filter(|&width| width > 0.0).unwrap_or(1.0),
        }
    }

    /// Someone with no score comes last.
    fn in_turn(self, shown: Vec<f64>) -> OwnScore {
        let turn = |score: &f64| {
            // The logarithm keeps a long tail's values apart.
            let away = ((score - self.centre) / self.width).asinh();
            if away.is_finite() { 0.5 + 0.5 * away / (1.0 + away.abs()) } else { 0.0 }
        };
        OwnScore { values: vec![shown.iter().map(turn).collect()], shown, ..OwnScore::default() }
    }
}
