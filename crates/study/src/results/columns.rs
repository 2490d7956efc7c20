//! The decisions as the columns of a table. A newer column comes after those that an earlier release wrote.

use std::io::Write;

use benefair_table::{Format, TableWriter, Values};

use super::released;
use crate::{Decided, Decisions, Error, OptionBenefits};

/// Every study's output has these, and programs find them by name.
const RESERVED: [&str; 9] = [
    "row",
    "benefit",
    "counterfactual_benefit",
    "bf_probability",
    "bf",
    "cf_probability",
    "cf",
    "ut_probability",
    "ut",
];

/// Refuses an id column with one of those names, before any work. Any other column of ours makes way for the id.
pub(crate) fn check_id(id: Option<&str>) -> Result<(), Error> {
    id.filter(|id| RESERVED.contains(id)).map_or(Ok(()), |id| Err(Error::IdName(id.to_owned())))
}

/// A policy's name, its decisions, and the name of the option that each person drew.
type Policy<'a> = (&'a str, &'a Decided, Vec<&'a str>);

impl Decisions {
    /// Writes the decisions as a table.
    pub fn write(&self, out: impl Write, format: Format) -> Result<(), Error> {
        let mut writer = TableWriter::new(out, format);
        self.append_to(&mut writer)?;
        writer.finish()?;
        Ok(())
    }

    /// Writes the decisions as the next batch of a table.
    pub fn append_to(&self, writer: &mut TableWriter<impl Write>) -> Result<(), Error> {
        Ok(self.with_columns(|columns| writer.write(columns))??)
    }

    /// Hands the columns of that table to `take`.
    #[doc(hidden)]
    pub fn with_columns<T>(&self, take: impl FnOnce(&[(&str, Values<'_>)]) -> T) -> Result<T, Error> {
        let name = |option: &Option<usize>| option.map_or("", |option| &self.options[option].name);
        let policies =
            Vec::from_iter(self.all().map(|(own, decided)| (own, decided, decided.option.iter().map(name).collect())));
        let of_format = |format| policies.iter().filter(move |(name, ..)| released::format(name) == format);
        let benefits = self.option_benefits();

        let mut columns = vec![("row".to_owned(), Values::Rows(&self.rows))];
        columns.extend(numbers("benefit", self.has_benefits.then_some(&self.benefit)));
        columns.extend(numbers("counterfactual_benefit", self.counterfactual_benefit.as_ref()));
        columns.extend(of_format(1).flat_map(of_any_option));
        columns.extend(numbers("benefit_low", self.benefit_low.as_ref()));
        columns.extend(numbers("benefit_high", self.benefit_high.as_ref()));
        columns.extend(of_format(2).flat_map(of_any_option));
        columns.extend(benefits.iter().flat_map(|(name, values)| numbers(name, Some(values))));
        columns.extend(of_format(1).chain(of_format(2)).flat_map(|policy| self.of_each_option(policy)));
        columns.extend(
            of_format(3).flat_map(|policy| of_any_option(policy).into_iter().chain(self.of_each_option(policy))),
        );
        for (policy, decided, _) in &policies {
            columns.extend(numbers(&format!("{policy}_score"), decided.score.as_ref()));
        }
        columns.extend(numbers("expected_untreated", self.expected_untreated.as_ref()));
        columns.extend(numbers("benefit_worst", self.benefit_worst.as_ref()));
        columns.extend(numbers("benefit_best", self.benefit_best.as_ref()));
        columns.extend(numbers("take_up", self.take_up.as_ref()));
        // Compared scores that are called `risk` and `risk_score` would both make a `by_risk_score`.
        for at in 1..columns.len() {
            while columns[..at].iter().any(|(name, _)| *name == columns[at].0) {
                columns[at].0.push('_');
            }
        }
        if let Some(ids) = &self.ids {
            if let Some(at) = columns.iter().position(|(name, _)| name == ids.column()) {
                while columns.iter().filter(|(name, _)| *name == columns[at].0).count() > 1
                    || columns[at].0 == ids.column()
                {
                    columns[at].0.push('_');
                }
            }
            columns.insert(1, (ids.column().to_owned(), Values::Ids(ids)));
        }
        Ok(take(&Vec::from_iter(columns.iter().map(|(name, values)| (name.as_str(), *values)))))
    }

    fn of_each_option<'a>(&self, (policy, decided, drawn): &'a Policy) -> Vec<(String, Values<'a>)> {
        let chances = self.options.iter().zip(&decided.probability_by_option);
        let chances =
            chances.map(|(option, all)| (format!("{policy}_probability_{}", option.name), Values::Numbers(all)));
        chances.chain((!self.options.is_empty()).then(|| (format!("{policy}_option"), Values::Text(drawn)))).collect()
    }

    /// Each option's benefits and then its counterfactual ones, with NaN for a cell that is to be empty.
    fn option_benefits(&self) -> Vec<(String, Vec<f64>)> {
        // The ends of the interval are `benefit_low` and `benefit_high`, and those of the range are named likewise.
        let is_named = |names: [&str; 2]| self.options.iter().any(|option| names.contains(&&*option.name));
        let collides = (self.benefit_low.is_some() && is_named(["low", "high"]))
            || (self.benefit_worst.is_some() && is_named(["worst", "best"]));
        let column = |kind: &str, option: &OptionBenefits, all: &[Option<f64>]| {
            let name = format!("{kind}_{}{}", if collides { "of_" } else { "" }, option.name);
            (name, all.iter().map(|own| own.unwrap_or(f64::NAN)).collect())
        };
        let known = || self.options.iter().filter(|_| self.has_benefits);
        let counterfactual = known().filter_map(|option| {
            Some(column("counterfactual_benefit", option, option.counterfactual_benefit.as_ref()?))
        });
        known().map(|option| column("benefit", option, &option.benefit)).chain(counterfactual).collect()
    }
}

fn numbers<'a>(name: &str, values: Option<&'a Vec<f64>>) -> Option<(String, Values<'a>)> {
    values.map(|values| (name.to_owned(), Values::Numbers(values)))
}

fn of_any_option<'a>((policy, decided, _): &'a Policy) -> [(String, Values<'a>); 2] {
    [
        (format!("{policy}_probability"), Values::Numbers(&decided.probability)),
        (policy.to_string(), Values::Flags(&decided.treated)),
    ]
}
