//! The decision column: yes or no, one of several options, or a dose.

use benefair_cohort::{Received, Sampling};

use super::doses::Bands;
use super::selection::Selection;
use super::split::{ARMS, OPTIONS, Split, listed_levels};
use crate::error::{Result, quoted};
use crate::place::Places;
use crate::values::{Column, number};
use crate::{Decision, ErrorKind, Reason};

pub(super) enum Arms {
    /// Each option's level. There are none for a yes-or-no decision.
    Listed(Split, Vec<usize>),
    Dose(Column),
}

/// The decisions of the rows used.
pub(super) struct Decided {
    pub(super) received: Received,
    /// With its lists as the table spells them.
    pub(super) decision: Decision,
    /// The mean dose of each band, from the lowest.
    pub(super) doses: Option<Vec<f64>>,
}

impl Arms {
    pub(super) fn read(selection: &mut Selection, column: &str, given: &Decision) -> Result<Arms> {
        if !given.doses.is_empty() {
            return Ok(Arms::Dose(selection.require_amounts(column, Reason::MissingDecision)?));
        }
        let mut decisions = selection.take(column)?;
        if given.options.is_empty() && decisions.value_labels().is_none() {
            selection.remove_flag_codes(&mut decisions, [&given.treated, &given.untreated]);
        }
        let labels = decisions.levels(selection.all_rows())?;
        let options = listed_levels(column, &labels, &given.options, "--options")?;
        if let Some(at) = (0..options.len()).find(|&at| options[..at].contains(&options[at])) {
            return Err(ErrorKind::setting(
                "--options",
                format!("lists {} twice; keep one", quoted(&labels.names[options[at]])),
            ));
        }
        if options.len() > Received::MAX_OPTIONS {
            return Err(ErrorKind::limit(
                "the number of options",
                Received::MAX_OPTIONS,
                "merge some, or leave some out",
            ));
        }
        let (treated, pair) = if options.is_empty() { (&given.treated, &ARMS) } else { (&given.options, &OPTIONS) };
        let split = Split::new(column, labels, [&given.untreated, treated], pair)?;
        selection.keep_wanted(column, &split, pair);
        Ok(Arms::Listed(split, options))
    }

    pub(super) fn select(
        self,
        column: String,
        given: &Decision,
        rows: &[usize],
        places: &Places,
        sampling: &Sampling,
    ) -> Result<Decided> {
        let decision = Decision::new(column);
        Ok(match self {
            Arms::Listed(split, options) if options.is_empty() => Decided {
                received: Received::from_flags(&Vec::from_iter(split.select(rows))),
                decision: Decision {
                    treated: split.values(Some(true)),
                    untreated: split.values(Some(false)),
                    ..decision
                },
                doses: None,
            },
            Arms::Listed(split, options) => {
                let own = |&row: &usize| options.iter().position(|&level| level == split.labels.codes[row] as usize);
                let names = options.iter().map(|&level| split.labels.names[level].clone()).collect();
                let decision = Decision { options: names, untreated: split.values(Some(false)), ..decision };
                Decided { received: Received::new(rows.iter().map(own), options.len()), decision, doses: None }
            }
            Arms::Dose(doses) => {
                let doses = doses.numbers(
                    rows,
                    places,
                    "; if the column holds categories, give `options` in place of `doses`",
                )?;
                let Bands { cuts, received, mut names, means } =
                    Bands::new(&decision.column, &doses, &given.doses, sampling)?;
                let (options, doses) = (names.split_off(1), cuts.into_iter().map(number::spell).collect());
                Decided {
                    received,
                    decision: Decision { options, untreated: names, doses, ..decision },
                    doses: Some(means),
                }
            }
        })
    }
}
