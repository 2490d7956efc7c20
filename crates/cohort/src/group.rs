use std::fmt;

use serde::{Deserialize, Serialize};

/// One of the two protected groups. Every gap is `X1` less `X0`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Group {
    /// The reference group.
    #[default]
    X0,
    /// The group compared with it.
    X1,
}

impl Group {
    /// Both groups, in the order of [`Group::index`].
    pub const BOTH: [Group; 2] = [Group::X0, Group::X1];

    /// The group that this one is not.
    #[inline]
    pub fn other(self) -> Group {
        Group::from(self == Group::X0)
    }

    /// 0 for `X0` and 1 for `X1`.
    #[inline]
    pub fn index(self) -> usize {
        self as usize
    }

    /// 0.0 for `X0` and 1.0 for `X1`.
    #[inline]
    pub fn indicator(self) -> f64 {
        f64::from(self as u8)
    }
}

/// `true` is [`Group::X1`].
impl From<bool> for Group {
    fn from(is_x1: bool) -> Group {
        if is_x1 { Group::X1 } else { Group::X0 }
    }
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["x0", "x1"][self.index()])
    }
}

/// A causal route from the protected attribute to the benefit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pathway {
    /// The attribute itself, with the mediators held fixed.
    #[default]
    Direct,
    /// Through the mediators.
    Indirect,
    /// Both.
    Total,
}

impl Pathway {
    /// Every pathway.
    pub const ALL: [Pathway; 3] = [Pathway::Direct, Pathway::Indirect, Pathway::Total];

    /// Whether removing this pathway moves people to the baseline group.
    pub fn moves_group(self) -> bool {
        self != Pathway::Indirect
    }

    /// Whether removing this pathway gives people the mediators they would have in the baseline group.
    pub fn moves_mediators(self) -> bool {
        self != Pathway::Direct
    }
}

impl fmt::Display for Pathway {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["direct", "indirect", "total"][*self as usize])
    }
}
