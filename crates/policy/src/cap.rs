//! Step 7 of Algorithm 3: how much of the budget each group gets under a cap on the gap.

/// Gaps this close to the cap meet it.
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
}

impl Cap {
    /// The weight to treat in each group, or None if Algorithm 1's policy stands.
    pub(crate) fn group_budgets(self, groups: [Standing; 2]) -> Option<[f64; 2]> {
        if groups.iter().any(|group| group.size == 0.0) {
            return None;
        }
        let rate = |group: Standing| group.treated / group.size;
        let is_x1_ahead = rate(groups[1]) > rate(groups[0]);
        let [ahead, behind] = if is_x1_ahead { [groups[1], groups[0]] } else { groups };
        // The paper's ε.
        let excess = rate(ahead) - rate(behind) - self.gap;
        if excess <= GAP_SLACK {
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
