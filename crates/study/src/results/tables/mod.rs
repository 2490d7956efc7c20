//! Results as tidy tables, which the command, Python and R all show alike.

mod long;
mod policies;

use benefair_table::{OwnedColumn, OwnedValues};

use self::long::{Long, estimated, numbers, plain, text};
use self::policies::{Gaps, Listed, groups, policies};
use super::{AllocationResults, DecompositionResults, EvaluationResults, Results, Warning};

/// Tables by their names, with a row for each estimate.
pub type Tables = Vec<(&'static str, Vec<OwnedColumn>)>;

impl Results {
    /// The tables `policies`, `gaps`, `groups`, `options`, `curves`, `balance` and `warnings`.
    pub fn tables(&self) -> Tables {
        let (listed, mut gaps) =
            (Vec::from_iter(self.policies.all().map(Listed::studied)), Gaps::from(&self.reference));
        for (option, own) in &self.by_option {
            own.by_group.iter().for_each(|(group, own)| gaps.add(["benefit", option, group], own.benefit_gap.as_ref()));
        }
        let mut tables = of_policies(&listed, gaps);
        tables.extend([("options", self.options()), ("curves", self.curves()), ("balance", self.balance())]);
        tables.push(warnings(&self.warnings));
        tables
    }

    fn options(&self) -> Vec<OwnedColumn> {
        let mut table = Long::new(["option", "group", "quantity"]);
        for (option, own) in &self.by_option {
            table.add([option, "", "average_benefit"], own.average_benefit.as_ref().map(estimated));
            table.add([option, "", "rows"], plain(own.rows as f64));
            table.add([option, "", "cost"], own.cost.map(plain));
            table.add([option, "", "dose"], own.dose.map(plain));
            for (group, own) in &own.by_group {
                table.add([option, group, "average_benefit"], own.average_benefit.as_ref().map(estimated));
                table.add([option, group, "rows"], plain(own.rows as f64));
            }
        }
        table.columns()
    }

    /// Each policy's gain at other budgets, and that of `ut` at other caps.
    fn curves(&self) -> Vec<OwnedColumn> {
        let mut points = Vec::new();
        if let Some(curves) = &self.curves {
            points.extend(curves.budget.iter().map(|own| ("budget", "bf", own.budget, own.bf)));
            points.extend(curves.budget.iter().filter_map(|own| Some(("budget", "cf", own.budget, own.cf?))));
            points.extend(curves.budget.iter().map(|own| ("budget", "lottery", own.budget, own.lottery)));
            points.extend(curves.cap.iter().map(|own| ("cap", "ut", own.cap, own.gain)));
        }
        for (name, policy) in self.policies.all() {
            points.extend(policy.gain_by_budget.iter().map(|own| ("budget", name, own.budget, own.gain)));
        }
        let mut table = Long::new(["policy", "by"]);
        points.iter().for_each(|(by, policy, _, gain)| table.add([policy, by], estimated(gain)));
        let mut columns = table.columns();
        columns.insert(2, numbers("at", points.iter().map(|point| point.2)));
        columns
    }

    fn balance(&self) -> Vec<OwnedColumn> {
        let imbalanced = OwnedValues::Integers(self.balance.iter().map(|own| own.imbalanced.into()).collect());
        vec![
            text("column", self.balance.iter().map(|own| own.column.clone())),
            numbers("before", self.balance.iter().map(|own| own.before)),
            numbers("after", self.balance.iter().map(|own| own.after)),
            OwnedColumn { name: "imbalanced".to_owned(), values: imbalanced },
        ]
    }
}

impl EvaluationResults {
    /// The tables `policies`, `gaps`, `groups` and `warnings`.
    pub fn tables(&self) -> Tables {
        let listed = Vec::from_iter(self.policies.iter().map(Listed::evaluated));
        [of_policies(&listed, Gaps::from(&self.reference)), vec![warnings(&self.warnings)]].concat()
    }
}

impl AllocationResults {
    /// The tables `policies`, `gaps`, `groups` and `warnings`.
    pub fn tables(&self) -> Tables {
        let listed = Vec::from_iter(self.policies.all().map(Listed::allocated));
        [of_policies(&listed, Gaps::from(&self.reference)), vec![warnings(&self.warnings)]].concat()
    }
}

impl DecompositionResults {
    /// The tables `gaps` and `warnings`.
    pub fn tables(&self) -> Tables {
        let (mut gaps, target) = (Gaps::from(&self.reference), self.settings.target.as_deref().unwrap_or_default());
        self.by_group.iter().for_each(|(group, own)| gaps.add(["mean", target, group], own.gap.as_ref()));
        vec![("gaps", gaps.with_policies(&[])), warnings(&self.warnings)]
    }
}

fn of_policies(listed: &[Listed], gaps: Gaps) -> Tables {
    vec![("policies", policies(listed)), ("gaps", gaps.with_policies(listed)), ("groups", groups(listed))]
}

fn warnings(all: &[Warning]) -> (&'static str, Vec<OwnedColumn>) {
    let (codes, messages) = (all.iter().map(|own| own.code.to_string()), all.iter().map(|own| own.message.clone()));
    ("warnings", vec![text("code", codes), text("message", messages)])
}
