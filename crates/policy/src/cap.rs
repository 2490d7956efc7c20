//! The utilitarian half of Algorithm 3: how much of the budget each group gets under a cap on the gap.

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
    pub(crate) gap: f64,
    pub(crate) strict: bool,
}

impl Cap {
    /// The weight to treat in each group, or None if Algorithm 1's policy stands.
    pub(crate) fn apply(self, groups: [Standing; 2]) -> Option<[f64; 2]> {
        if groups.iter().any(|group| group.size == 0.0) {
            return None;
        }
        let rate = |at: usize| groups[at].treated / groups[at].size;
        let first = usize::from(rate(1) > rate(0));
        let (ahead, behind) = (groups[first], groups[1 - first]);
        let excess = rate(first) - rate(1 - first) - self.gap;
        if excess <= GAP_SLACK {
            return None;
        }
        // Raising the lagging rate by excess·P(ahead) closes the excess on an unchanged budget.
        let wanted = excess * ahead.size / (ahead.size + behind.size) * behind.size;
        let moved = wanted.min(behind.eligible - behind.treated).max(0.0);
        if moved == 0.0 && !self.strict {
            return None;
        }
        let mut treated = [behind.treated + moved; 2];
        treated[first] = (ahead.treated - moved).max(0.0);
        if self.strict {
            treated[first] = treated[first].min((treated[1 - first] / behind.size + self.gap) * ahead.size);
        }
        Some(treated)
    }
}
