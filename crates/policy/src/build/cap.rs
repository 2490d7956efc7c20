//! Step 7 of Algorithm 3: how much of the budget each group gets under a cap on the gap.

/// Gaps in rates this close to the cap meet it.
pub(crate) const GAP_SLACK: f64 = 1e-9;

/// One group's weights: all of it, the part that benefits, and the part that Algorithm 1 treats.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Standing {
    pub(crate) size: f64,
    pub(crate) eligible: f64,
    pub(crate) treated: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Cap {
    /// The paper's M.
    pub(crate) gap: f64,
    /// Whether to leave budget unspent rather than miss it.
    pub(crate) strict: bool,
    /// A gap may pass it by this much.
    pub(crate) slack: f64,
}

impl Cap {
    /// `unit` is the size of spending per person, which is 1 without costs.
    pub(crate) fn new(gap: f64, strict: bool, unit: f64) -> Cap {
        Cap { gap, strict, slack: GAP_SLACK * unit }
    }

    /// Whether no group is too far behind. Unless the cap is strict, one with nobody left who benefits may be.
    pub(crate) fn is_met_by(self, groups: impl IntoIterator<Item = Standing>) -> bool {
        let groups = Vec::from_iter(groups.into_iter().filter(|group| group.size > 0.0));
        let floor = groups.iter().map(|group| group.treated / group.size).fold(0.0, f64::max) - self.gap;
        let least = |group: &Standing| if self.strict { floor } else { floor.min(group.eligible / group.size) };
        groups.iter().all(|group| group.treated / group.size >= least(group) - self.slack)
    }

    /// The weight to treat in each of two groups, or None if Algorithm 1's policy stands.
    pub(crate) fn group_budgets(self, groups: [Standing; 2]) -> Option<[f64; 2]> {
        if groups.iter().any(|group| group.size == 0.0) {
            return None;
        }
        let rate = |group: Standing| group.treated / group.size;
        let is_x1_ahead = rate(groups[1]) > rate(groups[0]);
        let [ahead, behind] = if is_x1_ahead { [groups[1], groups[0]] } else { groups };
        // The paper's ε.
        let excess = rate(ahead) - rate(behind) - self.gap;
        if excess <= self.slack {
            return None;
        }
        // Raising the lagging rate by ε·P(ahead) closes the excess on an unchanged budget.
        let wanted = excess * ahead.size / (ahead.size + behind.size) * behind.size;
        // Nobody is treated who would not benefit.
        let moved = wanted.min(behind.eligible - behind.treated).max(0.0);
        if moved == 0.0 && !self.strict {
            return None;
        }
        let (mut for_ahead, for_behind) = ((ahead.treated - moved).max(0.0), behind.treated + moved);
        if self.strict {
            for_ahead = for_ahead.min((for_behind / behind.size + self.gap) * ahead.size);
        }
        Some(if is_x1_ahead { [for_behind, for_ahead] } else { [for_ahead, for_behind] })
    }
}
