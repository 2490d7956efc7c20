//! What a draw did that its chances do not show.

use benefair_cohort::{Received, Status};
use benefair_policy::Menu;
use benefair_table::LimitColumns;

use crate::Decided;
use crate::results::WarningCode::{PlacesUnused, RowsDropped, SplitsClusters};
use crate::results::words::{count, percent};
use crate::results::{Named, Warning};

/// Whole units are named once they leave this share of what the chances would spend.
const MUCH_UNDRAWN: f64 = 0.05;
/// The past went by clusters if chance would have split this many, and it split at most this part of that.
const WOULD_BE_SPLIT: f64 = 5.0;
const STILL_SPLIT: f64 = 0.1;

/// Of the policy with this name, or else the first. `past` has any column of clusters, and the decisions that were made.
pub(crate) fn of_draw(
    menu: &Menu,
    (name, all): (&str, &Named<Decided>),
    past: Option<(&str, &Received)>,
) -> Vec<Warning> {
    let Some((name, decided)) = all.get_key_value(name).or(all.first()) else { return Vec::new() };
    undrawn(menu, name, decided)
        .into_iter()
        .chain(past.and_then(|past| splits_clusters(menu, (name, decided), past)))
        .collect()
}

/// Rows that were `left_out` take no place, though their unit may be treated.
pub(crate) fn uncounted_members(limits: &LimitColumns, left_out: usize) -> Option<Warning> {
    let message = format!(
        "The rows left out ({}) are not counted in their units of {:?}. If a unit's treatment reaches them too, it takes \
         more places than are counted here. Fill in what they lack, or leave room for them.",
        count(left_out),
        limits.unit.as_ref().filter(|_| left_out > 0)?
    );
    Some(Warning::new(RowsDropped, message))
}

fn undrawn(menu: &Menu, name: &str, decided: &Decided) -> Option<Warning> {
    menu.limits().units.first().filter(|_| menu.sampling().weights().is_none())?;
    let planned =
        |row: usize| (0..menu.options()).map(|option| decided.chance(option, row) * menu.cost(option, row)).sum();
    let spent = |row: usize| decided.drawn(row).map_or(0.0, |option| menu.cost(option, row));
    let unused = 1.0 - menu.sampling().mean(spent) / menu.sampling().mean(planned);
    let message = format!(
        "A unit is treated whole, and only if it fits, so the draw of {name} leaves unused {} of what its chances would give out. \
         Its rates and gains count that part as given. Set limits that hold whole units, or pool the sites.",
        percent(unused)
    );
    (unused > MUCH_UNDRAWN).then(|| Warning::new(PlacesUnused, message))
}

fn splits_clusters(
    menu: &Menu,
    (name, decided): (&str, &Decided),
    (column, past): (&str, &Received),
) -> Option<Warning> {
    let (sampling, mut clusters) = (menu.sampling(), vec![Vec::new(); menu.sampling().units()]);
    let free = Vec::from_iter((0..menu.people()).filter(|&row| menu.limits().status_of(row) == Status::Free));
    free.iter().for_each(|&row| clusters[sampling.unit(row)].push(row));
    let split_by = |decision: &dyn Fn(usize) -> Option<usize>| {
        clusters.iter().filter(|rows| rows.iter().any(|&row| decision(row) != decision(rows[0]))).count()
    };
    let rate = free.iter().filter(|&&row| past.of(row).is_some()).count() as f64 / free.len() as f64;
    let sizes = clusters.iter().map(|rows| rows.len() as i32).filter(|&size| size > 1);
    let by_chance: f64 = sizes.map(|size| 1.0 - rate.powi(size) - (1.0 - rate).powi(size)).sum();
    let went_by_clusters =
        by_chance >= WOULD_BE_SPLIT && split_by(&|row| past.of(row)) as f64 <= STILL_SPLIT * by_chance;
    let split = Some(split_by(&|row| decided.drawn(row))).filter(|&split| went_by_clusters && split > 0)?;
    let message = format!(
        "Past decisions were made for whole clusters of {column:?}, but {name} splits {} of the {}. The study cannot tell what \
         treating a part of one does. To treat them whole, name that column in `unit`.",
        count(split),
        count(sampling.units())
    );
    Some(Warning::new(SplitsClusters, message))
}
