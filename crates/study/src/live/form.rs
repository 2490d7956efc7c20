//! What a page needs in order to ask for a person, and to show what was decided for one.

use benefair_table::Holds;
use serde_json::{Value, json};

use super::charter::Case;
use super::programme::Programme;
use crate::Error;
use crate::results::Answer;

impl Programme {
    /// The fields of an arrival and of a record, with their labels, choices and usual ranges.
    pub fn form(&self) -> Value {
        let (wording, roles, needed) = (&self.whole.wording, &self.charter.roles, self.saved.schema.columns());
        let protected = self.whole.schema.protected_columns();
        let asked = self.inputs(|name| protected.iter().any(|own| own == name));
        let covariates = &self.saved.profiled()[1..];
        let of_person = |(name, holds): (String, Holds)| {
            let mut field = self.field(&name, self.as_asked(&name, holds));
            field["is_read"] = needed.contains(&name).into();
            field["may_be_unknown"] = (covariates.contains(&name.as_str()) || !needed.contains(&name)).into();
            field
        };
        let of_record = |(name, holds): (String, Holds)| match holds {
            Holds::Labels(all)
                if all.is_empty() && [&roles.decision, &roles.event].iter().any(|own| own.as_ref() == Some(&name)) =>
            {
                self.field(&name, yes_or_no())
            }
            Holds::Labels(all) if all.is_empty() => self.field(&name, Holds::Numbers),
            holds => {
                let mut field = self.field(&name, self.with_both_sides(&name, holds));
                field
                    .get_mut("choices")
                    .and_then(Value::as_array_mut)
                    .into_iter()
                    .flatten()
                    .for_each(|choice| self.say_what_it_means(&name, choice));
                field
            }
        };
        json!({
            "id": self.id(),
            "policy": self.policy(),
            "person": Vec::from_iter(asked.into_iter().map(of_person)),
            "record": Vec::from_iter(self.recorded_columns().into_iter().map(of_record)),
            "options": Value::from_iter(self.saved.options.iter().map(|name| (name.clone(), wording.value(roles.decision.as_deref().unwrap_or_default(), name)))),
            "is_binary": roles.has_binary_outcome(),
            "unit": roles.time.as_ref().or(roles.outcome.as_ref()).and_then(|name| wording.unit(name)),
        })
    }

    /// Where only one side's values are listed, adds a value for the other.
    fn with_both_sides(&self, column: &str, holds: Holds) -> Holds {
        let Holds::Labels(mut all) = holds else { return holds };
        let side = |value: &str| match self.charter.roles.decision.as_deref() == Some(column) {
            true => self.arm(value).map(|option| option.is_some()),
            false => self.end(value).map(|own| own == 1.0),
        };
        let is_lacking = |value: &&str| side(value).is_some() && all.iter().all(|own| side(own) != side(value));
        all.extend(["other", "0", "1"].into_iter().find(is_lacking).map(str::to_owned));
        Holds::Labels(all)
    }

    /// A bare code of the decision or the outcome would tell a caseworker nothing.
    fn say_what_it_means(&self, column: &str, choice: &mut Value) {
        let (roles, [value, label]) =
            (&self.charter.roles, ["value", "label"].map(|key| choice[key].as_str().unwrap_or_default()));
        let meaning = match () {
            () if label.parse::<f64>().is_err() => return,
            () if roles.decision.as_deref() == Some(column) && self.arm(value) == Some(None) => "nothing",
            () if roles.decision.as_deref() == Some(column) => "treated",
            () if roles.event.as_deref() == Some(column) && self.end(value) == Some(1.0) => "the event came",
            () if roles.event.as_deref() == Some(column) => "no event",
            () if self.end(value) == Some(1.0) => "good",
            () => "bad",
        };
        choice["label"] = format!("{meaning} ({label})").into();
    }

    fn range(&self, name: &str) -> Option<[f64; 2]> {
        let range = self.whole.profiles.get(self.whole.profiled().iter().position(|own| *own == name)?)?.range()?;
        Some(range.map(|end| {
            format!("{end:.9e}")
                .parse()
                .map_or(end, |own: f64| if own.abs() < 1e-9 * (range[1] - range[0]) { 0.0 } else { own })
        }))
    }

    /// Sites, answers and labelled codes are chosen from a list.
    fn as_asked(&self, name: &str, holds: Holds) -> Holds {
        let (limits, codes) = (self.saved.schema.limits(), self.whole.wording.labelled(name));
        let is = |role: &Option<String>| role.as_deref() == Some(name);
        let is_coded = self.range(name).is_some_and(|ends| ends.iter().all(|end| codes.contains(&end.to_string())));
        match holds {
            _ if is(&limits.places_by) => Holds::Labels(self.charter.sites.clone()),
            Holds::Numbers if is_coded => Holds::Labels(codes),
            Holds::Labels(all) if all.is_empty() && (is(&limits.eligible) || is(&limits.required)) => yes_or_no(),
            holds => holds,
        }
    }

    fn field(&self, name: &str, holds: Holds) -> Value {
        let wording = &self.whole.wording;
        let mut field = json!({ "column": name, "label": wording.column(name), "unit": wording.unit(name) });
        match holds {
            Holds::Numbers => (field["kind"], field["usual"]) = ("number".into(), json!(self.range(name))),
            Holds::Dates => field["kind"] = "date".into(),
            Holds::Labels(all) => {
                field["kind"] = "choice".into();
                field["choices"] =
                    all.iter().map(|value| json!({ "value": value, "label": wording.value(name, value) })).collect();
            }
        }
        field
    }

    /// A decision as JSON. The id is also under its own column's name.
    pub fn answer(&self, answer: &Answer) -> Value {
        let mut own = json!(answer);
        own[self.id()] = answer.id.clone();
        own
    }

    /// The same with the person's values and records, their benefit's interval, and each column's part in it.
    pub fn explained(&self, case: &Case) -> Result<Value, Error> {
        let (entry, workings) = (&case.entry, &case.entry.workings);
        let best = workings.benefits.iter().position(|own| *own == entry.answer.benefit).unwrap_or(0);
        let mut factors = Vec::new();
        for batch in self.batches_of([&entry.inputs].into_iter())? {
            let is_confirmed = batch
                .people
                .covariates()
                .iter()
                .any(|own| own.values()[0].is_nan() && !entry.answer.missing.iter().any(|name| name == own.name()));
            factors = self
                .saved
                .factors(if is_confirmed { &batch.as_written } else { &batch.people }, (best, entry.answer.benefit))?;
        }
        let mut own = self.answer(&entry.answer);
        own["explanation"] = json!({
            "benefit_low": workings.interval.map(|ends| ends[0]),
            "benefit_high": workings.interval.map(|ends| ends[1]),
            "factors": factors,
        });
        (own["values"], own["recorded"]) = (json!(entry.inputs), json!(case.recorded));
        own["is_overridden"] = (self.given(case) != workings.assigned).into();
        Ok(own)
    }
}

fn yes_or_no() -> Holds {
    Holds::Labels(vec!["no".to_owned(), "yes".to_owned()])
}
