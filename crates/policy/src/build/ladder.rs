//! One person's options as a ladder of upgrades, each dearer and better than the last.

use super::blur::Blur;
use crate::Threshold;

/// A step from one option, or from none, to a dearer and better one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Upgrade {
    pub(crate) option: usize,
    /// What it adds to the spending and to the benefit.
    pub(crate) cost: f64,
    pub(crate) benefit: f64,
    /// The benefit per unit of cost, which falls from each upgrade to the next. Infinite if it is free, or must be given.
    pub(crate) ratio: f64,
}

/// Climbs the upper convex hull of some options, drawn as points (cost, benefit) with none at the origin.
pub(super) struct Ladder<Point> {
    options: usize,
    /// Gives None for an option that the person cannot have.
    point: Point,
    /// What an upgrade must add to the benefit.
    floor: f64,
    /// Whether the person must have an option, and has none yet.
    must_start: bool,
    cost: f64,
    benefit: f64,
    /// That of the last upgrade, which the next cannot pass.
    pub(super) ratio: f64,
}

impl<Point: Fn(usize) -> Option<(f64, f64)>> Ladder<Point> {
    #[inline]
    pub(super) fn new(options: usize, point: Point, floor: f64, is_required: bool) -> Ladder<Point> {
        Ladder { options, point, floor, must_start: is_required, cost: 0.0, benefit: 0.0, ratio: f64::INFINITY }
    }
}

impl<Point: Fn(usize) -> Option<(f64, f64)>> Iterator for Ladder<Point> {
    type Item = Upgrade;

    #[inline]
    fn next(&mut self) -> Option<Upgrade> {
        let mut chosen: Option<(Upgrade, (f64, f64))> = None;
        for option in 0..self.options {
            let Some(point @ (cost, benefit)) = (self.point)(option) else { continue };
            let (cost, benefit) = ((cost - self.cost).max(0.0), benefit - self.benefit);
            let ratio = if self.must_start { f64::INFINITY } else { (benefit / cost).min(self.ratio) };
            let is_better = match self.must_start {
                true => chosen.is_none_or(|(best, _)| (-cost, benefit) > (-best.cost, best.benefit)),
                false => {
                    benefit > self.floor && chosen.is_none_or(|(best, _)| (ratio, benefit) > (best.ratio, best.benefit))
                }
            };
            if is_better {
                chosen = Some((Upgrade { option, cost, benefit, ratio }, point));
            }
        }
        let (upgrade, point) = chosen?;
        ((self.cost, self.benefit), self.ratio, self.must_start) = (point, upgrade.ratio, false);
        Some(upgrade)
    }
}

/// Gives `take` each option and the chance of it. A person gets an option if they reach its upgrade and not the next.
#[inline]
pub(super) fn climb(
    upgrades: impl Iterator<Item = (usize, f64)>,
    (threshold, blur): (&Threshold, &Blur),
    mut take: impl FnMut(usize, f64),
) {
    let mut lower: Option<(usize, f64)> = None;
    for (option, ratio) in upgrades {
        let reached = blur.chance(threshold, ratio);
        if reached == 0.0 {
            break;
        }
        lower.replace((option, reached)).into_iter().for_each(|(lower, chance)| take(lower, chance - reached));
    }
    lower.into_iter().for_each(|(option, chance)| take(option, chance));
}
