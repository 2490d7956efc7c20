//! An outcome that is a time to an event: how long each person was followed, and how that ended.

use benefair_cohort::{FollowUp, Measure, Received, Sampling};

use super::selection::Selection;
use super::split::{EVENTS, Split, sides_of_codes};
use crate::error::{Result, quoted};
use crate::place::Places;
use crate::values::{Column, Labels, number};
use crate::{ErrorKind, Outcome, Reason};

/// Whether an arm's follow-up ends in censoring is judged by this many of its longest.
const LAST_FOLLOWED: usize = 10;

/// How a study's outcome was observed.
#[derive(Debug, Clone, Default)]
pub struct Observation {
    /// Whether rows without an outcome are kept.
    pub keeps_missing: bool,
    /// Some if the outcome's column tells whether follow-up ended in the event.
    pub timing: Option<Timing>,
}

/// The follow-up, and what is measured of it.
#[derive(Debug, Clone)]
pub struct Timing {
    /// The column of times.
    pub column: String,
    /// The time up to which the outcome looks.
    pub horizon: f64,
    /// What the outcome is.
    pub measure: Measure,
}

/// How many rows lack a time, by how follow-up ended: first those without the event, then those with it.
#[derive(Debug, Clone, Copy, Default)]
pub struct MissingTimes {
    /// Those that lack one.
    pub missing: [usize; 2],
    /// All whose event is known.
    pub rows: [usize; 2],
}

pub(super) struct Times {
    pub(super) missing: MissingTimes,
    timing: Timing,
    times: Column,
    events: Split,
}

impl Times {
    /// The `bad` values of `event` are those that mean the event came.
    pub(super) fn read(
        selection: &mut Selection,
        timing: Timing,
        event: &Outcome,
        keeps_missing: bool,
    ) -> Result<Times> {
        let mut times = selection.take(&timing.column)?;
        if let Some((row, time)) = times.written_numbers().find(|&(row, time)| time < 0.0 && selection.is_kept(row)) {
            let remedy = "a time must be zero or more; correct it, or list it in `missing` if it is a code";
            return Err(ErrorKind::cell(
                &times.name,
                selection.place(row),
                format!("has the negative time {}", number::spell(time)),
                remedy,
            ));
        }
        selection.remove_wild_codes(&mut times);
        let labels = selection.take(&event.column)?.levels(selection.all_rows())?;
        if event.bad.is_empty() && sides_of_codes(&labels).is_none() {
            check_yes_or_no(selection, &event.column, &labels)?;
        }
        let events = Split::new(&event.column, labels, [&[], &event.bad], &EVENTS)?;
        selection.note(events.note_on_rest(&event.column, &EVENTS));
        let mut missing = MissingTimes::default();
        for row in selection.all_rows().filter(|&row| selection.is_kept(row)) {
            let Some(side) = events.side(row).map(usize::from) else { continue };
            missing.rows[side] += 1;
            missing.missing[side] += usize::from(times.is_missing(row));
        }
        if !keeps_missing {
            selection.keep_present(&times, Reason::MissingOutcome);
            selection.keep_listed(&event.column, &events, &EVENTS);
        }
        Ok(Times { missing, timing, times, events })
    }

    /// Someone who lacks a time or an event was never followed.
    pub(super) fn follow_up(&self, event: &Outcome, rows: &[usize], places: &Places) -> Result<FollowUp> {
        let times = self.times.numbers(rows, places, "; give the length of follow-up as a number, such as of days")?;
        let own = |(time, &row): (f64, &usize)| match self.events.side(row) {
            Some(event) if !time.is_nan() => (time, event),
            _ => (FollowUp::NEVER, false),
        };
        let (times, events) = times.into_iter().zip(rows).map(own).unzip();
        let Timing { horizon, measure, .. } = self.timing;
        Ok(FollowUp { times, events, horizon, measure, is_event_good: event.lower_is_better })
    }

    /// Refuses a horizon that lies past everyone's follow-up, or past where an arm's or an option's is censored.
    pub(super) fn check_horizon(
        &self,
        follow_up: &FollowUp,
        (received, options): (&Received, &[String]),
        sampling: &Sampling,
    ) -> Result<()> {
        let FollowUp { times, events, horizon, .. } = follow_up;
        let check = |who: &str, other_remedy: &str, in_arm: &dyn Fn(Option<usize>) -> bool| {
            let is_counted = |&row: &usize| in_arm(received.of(row)) && sampling.weight(row) > 0.0 && times[row] >= 0.0;
            let mut rows = Vec::from_iter((0..times.len()).filter(is_counted));
            if rows.is_empty() || rows.iter().any(|&row| times[row] >= *horizon) {
                return Ok(());
            }
            // An arm in which everyone has had the event needs no longer follow-up.
            rows.sort_by(|&a, &b| times[b].total_cmp(&times[a]).then(events[a].cmp(&events[b])));
            let last = &rows[..rows.len().min(LAST_FOLLOWED)];
            let is_censored = !events[last[0]] || 2 * last.iter().filter(|&&row| events[row]).count() < last.len();
            if !who.is_empty() && !is_censored {
                return Ok(());
            }
            let [horizon, longest] = [*horizon, times[last[0]]].map(number::spell);
            let column = quoted(&self.timing.column);
            let problem = format!(
                "is {horizon}, but the longest follow-up{who} in {column} is {longest}; choose a horizon that many \
                 reached, in the same unit{other_remedy}"
            );
            Err(ErrorKind::setting("--horizon", problem))
        };
        check("", "", &|_| true)?;
        check(" of the treated", "", &|own| own.is_some())?;
        check(" of the untreated", "", &|own| own.is_none())?;
        options.iter().enumerate().try_for_each(|(option, name)| {
            check(&format!(" of those who got {}", quoted(name)), ", or leave out that option", &|own| {
                own == Some(option)
            })
        })
    }
}

fn check_yes_or_no(selection: &Selection, column: &str, labels: &Labels) -> Result<()> {
    let is_other =
        |level: usize| labels.keys.get(level).is_some_and(|key| !["0", "1", "no", "yes"].contains(&key.as_str()));
    let Some(row) = selection.all_rows().find(|&row| is_other(labels.codes[row] as usize)) else { return Ok(()) };
    let problem = format!("has {}, which is not yes or no", quoted(&labels.names[labels.codes[row] as usize]));
    let remedy = "write 1 for the event and 0 for none, or list the values that mean the event in `bad`";
    Err(ErrorKind::cell(column, selection.place(row), problem, remedy))
}
