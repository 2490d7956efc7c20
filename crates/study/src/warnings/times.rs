//! Times to an event that were not recorded as the method needs: for everyone, and from the decision.

use benefair_cohort::{Cohort, FollowUp};
use benefair_table::StudyData;

use crate::results::Warning;
use crate::results::WarningCode::{EarlyEvents, MissingTimes};
use crate::results::words::{amount, count, percent};

const STANDARD_ERRORS: f64 = 4.0;
/// The shares that lack a time must differ by this much.
const NOTABLE: f64 = 0.05;
/// An arm's first, second and third events are too late if this many were due before them. Each has a chance under 10⁻⁵.
const OVERDUE: [f64; 3] = [12.0, 20.0, 30.0];

pub(super) fn missing_times(data: &StudyData) -> Option<Warning> {
    let column = &data.observation.timing.as_ref()?.column;
    let [missing, rows] = [data.missing_times.missing, data.missing_times.rows].map(|own| own.map(|rows| rows as f64));
    let (without, with) = (missing[0] / rows[0], missing[1] / rows[1]);
    let pooled = (missing[0] + missing[1]) / (rows[0] + rows[1]);
    let std_error = (pooled * (1.0 - pooled) * (1.0 / rows[0] + 1.0 / rows[1])).sqrt();
    let remedy = match without > with {
        true => "For those without the event, fill in the time up to their last contact",
        false => "Fill in when the event came, as nearly as it is known",
    };
    // With nobody on one side the difference is NaN, and so not notable.
    ((without - with).abs() > NOTABLE.max(STANDARD_ERRORS * std_error)).then(|| {
        let message = format!(
            "Column {column:?} is missing for {} of those without the event and {} of those with it. No setting can \
             allow for that, so every estimate is biased. {remedy}.",
            percent(without),
            percent(with)
        );
        Warning::new(MissingTimes, message)
    })
}

/// Those who must last through a wait to be treated seem to be saved by it. `options` names each option.
pub(super) fn early_events(cohort: &Cohort, options: &[String]) -> Option<Warning> {
    let follow_up = cohort.follow_up()?;
    let is_followed = |&row: &usize| cohort.sampling().weight(row) > 0.0 && follow_up.times[row] >= 0.0;
    let mut rows = Vec::from_iter((0..follow_up.times.len()).filter(is_followed));
    rows.sort_by(|&a, &b| follow_up.times[a].total_cmp(&follow_up.times[b]));
    (0..cohort.received().options()).map(Some).chain([None]).find_map(|arm| {
        let Lull { until, own, others } = lull(follow_up, &rows, |row| cohort.received().of(row) == arm)?;
        let who = match arm {
            None => "the untreated".to_owned(),
            Some(_) if options.len() < 2 => "the treated".to_owned(),
            Some(option) => format!("those who got {:?}", options[option]),
        };
        let own = if own == 0 { "none".to_owned() } else { format!("only {own}") };
        let message = format!(
            "Before time {}, {own} of {who} had the event, against {} of the others. If people had to last through a wait \
             to get that decision, the wait is being credited to it. Choose a time by which the decisions were made, keep \
             only the people still followed then, and count their time from there.",
            amount(until),
            count(others)
        );
        Some(Warning::new(EarlyEvents, message))
    })
}

/// The events before a time: in one arm, and among the others.
#[derive(Clone, Copy)]
struct Lull {
    until: f64,
    own: usize,
    others: usize,
}

/// An opening stretch in which the arm has far fewer events than its later ones lead one to expect.
/// The `rows` are in order of time.
fn lull(follow_up: &FollowUp, rows: &[usize], in_arm: impl Fn(usize) -> bool) -> Option<Lull> {
    let FollowUp { times, events, horizon, .. } = follow_up;
    let own = rows.iter().filter(|&&row| in_arm(row)).count();
    let (mut at_risk, mut seen) = ([rows.len() - own, own], [0, 0]);
    // The events that the arm would have had at the others' hazard.
    let (mut due, mut stretches) = (0.0, Vec::new());
    for tied in rows.chunk_by(|&a, &b| times[a] == times[b]).take_while(|tied| times[tied[0]] <= *horizon) {
        let among = |arm: bool| tied.iter().filter(|&&row| in_arm(row) == arm).collect::<Vec<_>>();
        let leaving = [false, true].map(among);
        let ended = leaving.each_ref().map(|rows| rows.iter().filter(|&&&row| events[row]).count());
        if ended[1] > 0 && seen[1] < OVERDUE.len() {
            stretches.push((Lull { until: times[tied[0]], own: seen[1], others: seen[0] }, due));
        }
        due += (ended[0] * at_risk[1]) as f64 / at_risk[0].max(1) as f64;
        for arm in 0..2 {
            (seen[arm], at_risk[arm]) = (seen[arm] + ended[arm], at_risk[arm] - leaving[arm].len());
        }
    }
    let is_overdue = |(lull, due_by_then): &(Lull, f64)| {
        // A treatment that works lowers the hazard later too. The first event after the lull would overstate that rate.
        let later = (seen[1] - lull.own - 1) as f64 / (due - due_by_then).max(1.0);
        later.min(1.0) * due_by_then > OVERDUE[lull.own]
    };
    stretches.into_iter().find(is_overdue).map(|(lull, _)| lull)
}
