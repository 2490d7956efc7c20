//! A cost that is what was paid, where what treatment would cost is needed.

use benefair_table::StudyData;

use crate::results::Warning;
use crate::results::WarningCode::CostLeak;
use crate::results::words::quoted_list;

/// A cost restates the decision if this share of the untreated cost less than this share of the recipients who paid.
const NEARLY_ALL: f64 = 0.9;
const FEWEST: usize = 10;

pub(super) fn cost_leak(data: &StudyData) -> Option<Warning> {
    let (costs, received) = (data.costs.as_ref()?, data.cohort.received());
    let named = &data.origin.roles.costs;
    let leaking = |option: usize| {
        let column = named.get(option).filter(|cost| cost.parse::<f64>().is_err())?;
        let paid_by = |arm: Option<usize>| {
            let rows = (0..data.origin.rows.len()).filter(|&row| received.of(row) == arm);
            Some(Vec::from_iter(rows.map(|row| costs.of(option, row)))).filter(|costs| costs.len() >= FEWEST)
        };
        let (recipients, untreated) = (paid_by(Some(option))?, paid_by(None)?);
        // Some of the treated may have had it for nothing.
        let mut paid = Vec::from_iter(recipients.iter().copied().filter(|&cost| cost > 0.0));
        paid.sort_unstable_by(f64::total_cmp);
        let low = *paid.get(((1.0 - NEARLY_ALL) * paid.len() as f64) as usize)?;
        let cheaper = untreated.iter().filter(|&&cost| cost < low).count() as f64 / untreated.len() as f64;
        (2 * paid.len() > recipients.len() && cheaper >= NEARLY_ALL).then_some(column.as_str())
    };
    let mut columns = Vec::from_iter((0..received.options()).filter_map(leaking));
    columns.dedup();
    (!columns.is_empty()).then(|| {
        let message = format!(
            "In {}, nearly all the untreated cost nothing, or less than the treated. If that is what was paid, the policies \
             take the untreated to be cheap, and would overspend. Give what treatment would cost for everyone, or a \
             number for `cost`.",
            quoted_list(columns)
        );
        Warning::new(CostLeak, message)
    })
}
