//! A saved policy in a few lines.

use crate::results::words::{percent, printable};
use crate::{SavedPolicy, recipes};

impl SavedPolicy {
    /// Says what it holds, and what it needs.
    pub fn summary(&self) -> String {
        let (saved, names) = (&self.0, self.0.names());
        let mut lines = vec![
            format!("A Benefair policy{}", self.run().map_or(String::new(), |run| format!(", from run {run}"))),
            format!("  advised:   {}", saved.advised().unwrap_or("none")),
            format!("  budget:    {} of people like the study's", percent(saved.budget)),
            format!("  groups:    {}", names.groups.join(", ")),
        ];
        lines.extend((!names.options.is_empty()).then(|| format!("  options:   {}", names.options.join(", "))));
        lines.push(format!("  reads:     {}", saved.schema.columns().join(", ")));
        let codes = Vec::from_iter(saved.warnings.iter().map(|warning| warning.code.to_string()));
        lines.extend((!codes.is_empty()).then(|| format!("  warnings:  {}", codes.join(", "))));
        for (at, name) in saved.rules.keys().enumerate() {
            let aim = recipes::find(name).map_or("", |offered| offered.aim);
            lines.push(format!("  {:11}{name} {aim}", if at == 0 { "policies:" } else { "" }));
        }
        lines.iter().map(|line| format!("{}\n", printable(line))).collect()
    }
}
