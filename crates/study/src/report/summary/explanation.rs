use super::layout::{Page, listed, name};
use crate::recipes::{LOTTERY, POINTS, SAFE, serves_in_turn};
use crate::results::words::{Scale, amount, percent};
use crate::results::{Explanation, Verdict};

const MOST_FACTORS: usize = 5;

impl Explanation {
    /// The explanation as plain text. It names the warnings but leaves out their messages.
    pub fn summary(&self) -> String {
        let ends = self.benefit_low.zip(self.benefit_high);
        let precision = ends.map_or(0.0, |(low, high)| (high - low) / 20.0).max(self.benefit.abs() / 1e3);
        let number = |value: f64| Scale::showing(precision, 1.0).signed(value);
        let mut page = Page::default();
        let who = self.id.as_deref().map_or("Someone ".to_owned(), |id| format!("{}, ", name(id)));
        match &self.read_only {
            Some(columns) if columns.is_empty() => page.entry("Person", &format!("{who}of whom nothing is read")),
            Some(columns) => page.entry("Person", &format!("{who}known only by {}", listed(columns))),
            None => page.entry("Person", &format!("{who}in the group {}", name(&self.group))),
        }

        let mut benefit = number(self.benefit);
        benefit.extend(self.option.as_deref().map(|option| format!(" from their best option, {}", name(option))));
        benefit.extend(ends.map(|(low, high)| format!(" (95% interval {} to {})", number(low), number(high))));
        let mut without = number(self.counterfactual_benefit);
        without.extend(
            self.counterfactual_option
                .iter()
                .filter(|&other| Some(other) != self.option.as_ref())
                .map(|other| format!(", from {}", name(other))),
        );
        let benefit = match self.read_only {
            None => format!("{benefit}. Without the {} pathway it would be {without}.", self.pathway),
            Some(_) if self.policies.keys().all(|name| serves_in_turn(name) || name == LOTTERY) => {
                format!("{benefit}, on average over everyone.")
            }
            Some(_) if self.policies.contains_key(SAFE) => {
                format!("{benefit} in the worst case, on average over people like them in those columns.")
            }
            Some(_) => format!("{benefit}, on average over people like them in those columns."),
        };
        page.entry("Benefit", &benefit);
        if let Some((worst, best)) = self.benefit_worst.zip(self.benefit_best) {
            page.entry(
                "Hidden",
                &format!(
                    "With hidden causes, their benefit could be anywhere from {} to {}.",
                    number(worst),
                    number(best)
                ),
            );
        }
        if let Some(extra) = self.take_up {
            page.entry(
                "Take-up",
                &format!(
                    "That is the benefit of an offer, which is expected to change their use by {}.",
                    amount(extra)
                ),
            );
        }
        let boundary = self
            .policies
            .get("bf")
            .filter(|_| self.advised.as_ref().is_none_or(|name| name == "bf"))
            .and_then(|bf| bf.boundary);
        if boundary.zip(ends).is_some_and(|(boundary, (low, high))| (low..=high).contains(&boundary)) {
            page.entry(
                "Caution",
                "The boundary of bf lies within that interval, so their true benefit could be on either side.",
            );
        }
        page.blank();

        let verdict = |(policy, own): (&String, &Verdict)| {
            let given = own.option_benefit.map_or(String::new(), |benefit| format!(" ({})", number(benefit)));
            let decision =
                own.option.as_deref().map_or(if own.treated { "treat" } else { "do not treat" }.to_owned(), name)
                    + &given;
            let mark = if self.advised.as_ref() == Some(policy) { ", advised" } else { "" };
            let spell = |value: f64| if policy == POINTS { value.to_string() } else { number(value) };
            let [score, boundary] = [own.score, own.boundary].map(|own| own.map_or("none".to_owned(), spell));
            vec![format!("{policy}{mark}"), decision, percent(own.probability), score, boundary]
        };
        let head = |words: &[&str]| Vec::from_iter(words.iter().map(ToString::to_string));
        let policies = [head(&["Policy", "Decision", "Chance", "Score", "Boundary"])]
            .into_iter()
            .chain(self.policies.iter().map(verdict));
        let factors = self.factors.iter().take(MOST_FACTORS).filter(|factor| number(factor.effect) != number(0.0));
        let factors = factors.map(|factor| vec![name(&factor.label), name(&factor.value), number(factor.effect)]);
        let factors =
            Vec::from_iter([head(&["What moved it most", "Their value", "Effect"])].into_iter().chain(factors));
        page.tables(
            [policies.collect()]
                .into_iter()
                .chain(Some(factors).filter(|rows| rows.len() > 1 && self.policies.keys().any(|name| name != LOTTERY))),
        );
        for (policy, own) in self.policies.iter().filter(|(_, own)| !own.reason.is_empty()) {
            page.entry(&format!("{} ", name(policy)), &own.reason);
        }
        let given = if self.option.is_some() { " Beside an option is their benefit from it." } else { "" };
        page.entry(
            "Notes",
            &format!("A policy that ranks gives a chance from its boundary up.{given} An effect compares their benefit with that of \
             the same person with the study's values in that one column. It describes the model, and is not what a change \
             would cause."),
        );
        page.finish(&self.warnings)
    }
}
