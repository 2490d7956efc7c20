//! Why a policy with a score of its own decides as it does.

use benefair_cohort::People;
use benefair_table::{Schema, spell_date};

use crate::own::by_hand::Sorting;
use crate::own::condition::Condition;
use crate::own::{Form, Model};
use crate::recipes::{LIMITED_UT, SAFE};

pub(super) fn reason(
    policy: &str,
    model: &Model,
    (schema, alone): (&Schema, &People),
    score: f64,
    probability: f64,
) -> String {
    let standing = match probability {
        0.0 if policy == LIMITED_UT => "is too low for a place",
        1.0.. if policy == LIMITED_UT => "is high enough for a place",
        0.0 => "is short of the boundary",
        1.0.. => "is above the boundary",
        _ => "is at the boundary, so a lot decides",
    };
    match &model.form {
        Form::Limited { .. } if policy == LIMITED_UT => format!(
            "Their benefit by the allowed columns, moved up or down for the group that those columns point to, {standing}."
        ),
        Form::Limited { .. } if policy == SAFE => {
            format!("Their benefit in the worst case, as far as the allowed columns can tell, {standing}.")
        }
        Form::Bounds { .. } | Form::TakeUp(_) if score <= 0.0 => {
            "Hidden causes could erase their benefit, so they get no place.".to_owned()
        }
        Form::Bounds { .. } | Form::TakeUp(_) => format!("Their benefit in the worst case {standing}."),
        Form::Limited { .. } => format!("Their benefit, as far as the allowed columns can tell, {standing}."),
        Form::Need { .. } | Form::Priority { .. } => {
            format!("Their need, by the outcome expected without treatment, {standing}.")
        }
        Form::Column { name, .. } if score.is_nan() => {
            format!("They have no {name}, so they come last, which {standing}.")
        }
        Form::Column { name, sign, .. } => {
            let value = sign * score + 0.0;
            let value = if schema.is_date(name) { spell_date(value) } else { value.to_string() };
            format!("Their {name} of {value} puts them in a place that {standing}.")
        }
        Form::ByHand(by_hand) => match &by_hand.sorting {
            Sorting::Tree(tiers) => {
                let answers = Vec::from_iter(tiers[by_hand.sorting.sort(alone).0[0]].iter().map(Condition::in_words));
                format!(
                    "Their tier ({}) {standing}.",
                    if answers.is_empty() { "everyone".to_owned() } else { answers.join("; ") }
                )
            }
            Sorting::Points { bands, .. } => {
                let own = bands.iter().filter(|(condition, _)| condition.holds(alone)[0]);
                let parts = String::from_iter(
                    own.map(|(condition, points)| format!("{points} for {}. ", condition.in_words())),
                );
                format!("{parts}Their total of {score} {standing}.")
            }
        },
    }
}
