//! The pieces that every summary is made of.

use benefair_cohort::Estimate;

use crate::Settings;
use crate::results::words::{Scale, count, percent, printable, shortened};
use crate::results::{AllowedColumns, CohortSummary, CovariateKind, CovariateSummary, Warning, Worksheet};

const WIDTH: usize = 80;
const WIDEST_TABLE: usize = 100;
const NAME: usize = 30;
pub(super) const MARGINS: &str = "Margins (±) give 95% intervals.";

/// Text built line by line. Everything that enters is made printable.
#[derive(Default)]
pub(super) struct Page(String);

impl Page {
    pub(super) fn blank(&mut self) {
        self.0.push('\n');
    }

    /// A paragraph that hangs from a label.
    pub(super) fn entry(&mut self, label: &str, text: &str) {
        let (first, rest) = (format!("{label:10}"), " ".repeat(10));
        let options = textwrap::Options::new(WIDTH)
            .initial_indent(&first)
            .subsequent_indent(&rest)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        self.0 += &(textwrap::fill(&printable(text), options) + "\n");
    }

    /// Rows whose first cell is a label. The other cells are aligned on the right.
    pub(super) fn table(&mut self, rows: &[Vec<String>]) {
        let width = textwrap::core::display_width;
        let widest =
            |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| width(&printable(cell))).max();
        let widths: Vec<usize> = (0..).map_while(widest).collect();
        // A table that is far too wide goes on below, with its labels again.
        let fits = |columns: &[usize]| widths[0] + columns.iter().map(|width| width + 2).sum::<usize>() <= WIDEST_TABLE;
        let end = (3..=widths.len()).find(|&end| !fits(&widths[1..end])).map_or(widths.len(), |end| end - 1);
        for row in rows {
            let mut line = String::new();
            for (column, cell) in row.iter().take(end).map(|cell| printable(cell)).enumerate() {
                let padding = " ".repeat(widths[column] - width(&cell));
                line += &if column == 0 { cell + &padding } else { format!("  {padding}{cell}") };
            }
            self.0 += line.trim_end();
            self.blank();
        }
        if end < widths.len() {
            self.blank();
            let rest = rows.iter().filter(|row| row.iter().skip(end).any(|cell| !cell.is_empty()));
            self.table(&Vec::from_iter(rest.map(|row| [&row[..1], &row[end..]].concat())));
        }
    }

    /// Each table with a blank line after it.
    pub(super) fn tables(&mut self, tables: impl IntoIterator<Item = Vec<Vec<String>>>) {
        for table in tables {
            self.table(&table);
            self.blank();
        }
    }

    /// Names the warnings, so that a saved summary still shows that there were some.
    pub(super) fn finish(mut self, warnings: &[Warning]) -> String {
        let mut codes: Vec<String> = warnings.iter().map(|warning| warning.code.to_string()).collect();
        codes.dedup();
        if !codes.is_empty() {
            self.blank();
            self.entry("Warnings", &codes.join(", "));
        }
        self.0
    }

    pub(super) fn allowed(&mut self, allowed: Option<&AllowedColumns>) {
        let Some(AllowedColumns { columns, group_auc }) = allowed else { return };
        let auc = group_auc.values().copied().fold(0.5, f64::max);
        let columns = listed(columns);
        self.entry(
            "Allowed",
            &format!("{columns}. They predict the group with an AUC of {auc:.2}, where 0.5 is a guess."),
        );
    }

    /// Any points, and each tier's chance.
    pub(super) fn worksheet(&mut self, policy: &str, sheet: &Worksheet) {
        for bands in sheet.table.iter().flat_map(|table| table.chunk_by(|a, b| a.column == b.column)) {
            let each = Vec::from_iter(bands.iter().map(|band| format!("{} for {}", band.points, band.values)));
            self.entry(policy, &format!("{}: {}", name(&bands[0].column), each.join("; ")));
        }
        for tier in sheet
            .tiers
            .iter()
            .filter(|tier| tier.probability > 0.0 && (tier.totals.is_none() || tier.probability < 1.0))
        {
            let who = if tier.in_words.is_empty() { "everyone".to_owned() } else { tier.in_words.join("; ") };
            self.entry(policy, &format!("treats {} of those with {who}", percent(tier.probability)));
        }
        let certain = sheet.tiers.iter().filter(|tier| tier.probability >= 1.0).filter_map(|tier| tier.totals);
        certain
            .map(|(lowest, _)| lowest)
            .min()
            .iter()
            .for_each(|lowest| self.entry(policy, &format!("treats all with points ≥ {lowest}")));
    }

    /// Who was used, and who is in which group.
    pub(super) fn cohort(&mut self, cohort: &CohortSummary, settings: &Settings) {
        let mut rows = format!("{} of {} used", count(cohort.rows_used), count(cohort.rows_read));
        rows.extend(cohort.clusters.map(|clusters| format!(", in {} clusters", count(clusters))));
        rows.extend(settings.weights.as_deref().map(|column| format!(", weighted by {}", name(column))));
        self.entry("Rows", &rows);
        let group = |values: &[String], group: &crate::results::GroupSummary| match listed(values) {
            listed if group.name.contains(values.first().map_or("", String::as_str)) => {
                format!("{listed} ({})", count(group.rows))
            }
            listed => format!("{listed}, {} ({})", name(&group.name), count(group.rows)),
        };
        let (x0, x1) = (group(&settings.x0, &cohort.groups.x0), group(&settings.x1, &cohort.groups.x1));
        let groups = match &cohort.all_groups[..] {
            [] => format!("x0 = {x0}, x1 = {x1}"),
            all => {
                let each =
                    Vec::from_iter(all.iter().map(|group| format!("{} ({})", name(&group.name), count(group.rows))));
                format!("{}; gaps are from the first", each.join(", "))
            }
        };
        self.entry("Groups", &format!("{}: {groups}", column(&settings.protected)));
        if !cohort.covariates.is_empty() {
            self.entry("Read as", &kinds(&cohort.covariates));
        }
        for score in settings.compare.iter().map(|own| own.trim_end_matches(":low")) {
            self.entry(
                "Compared",
                &format!(
                    "{} is a covariate too, so other policies may read it, and it must be known before the decision",
                    name(score)
                ),
            );
        }
        if settings.decision.is_some() {
            let (treated, untreated) = (listed(&settings.treated), listed(&settings.untreated));
            let arms = match (&settings.options[..], &settings.doses[..]) {
                ([], []) => format!("treated = {treated}, untreated = {untreated}"),
                (options, []) => format!("options = {}, untreated = {untreated}", listed(options)),
                (_, cuts) => format!("a dose cut at {}; the lowest band counts as untreated", cuts.join(", ")),
            };
            self.entry("Decision", &format!("{}: {arms}", column(&settings.decision)));
        }
    }
}

/// As `number: age, severity; category: ward (2 levels: east | west)`.
fn kinds(covariates: &[CovariateSummary]) -> String {
    let describe = |covariate: &CovariateSummary| {
        let Some(levels) = covariate.levels else { return name(&covariate.column) };
        let more = if levels > covariate.first_levels.len() { " | ..." } else { "" };
        let noun = if levels == 1 { "level" } else { "levels" };
        format!("{} ({} {noun}: {}{more})", name(&covariate.column), count(levels), listed(&covariate.first_levels))
    };
    let of_kind = |(kind, word): (CovariateKind, &str)| {
        let columns = Vec::from_iter(covariates.iter().filter(|covariate| covariate.kind == kind).map(describe));
        (!columns.is_empty()).then(|| format!("{word}: {}", columns.join(", ")))
    };
    let kinds =
        [(CovariateKind::Number, "number"), (CovariateKind::Date, "date"), (CovariateKind::Category, "category")];
    Vec::from_iter(kinds.into_iter().filter_map(of_kind)).join("; ")
}

pub(super) fn name(text: &str) -> String {
    shortened(text, NAME)
}

pub(super) fn column(column: &Option<String>) -> String {
    name(column.as_deref().unwrap_or_default())
}

pub(super) fn listed(values: &[String]) -> String {
    let shown = Vec::from_iter(values.iter().take(4).map(|value| name(value))).join(" | ");
    match values.len() {
        0 => "none".to_owned(),
        1..=4 => shown,
        all => format!("{shown} and {} more", all - 4),
    }
}

/// As `+1.2 ±0.8`, where the second number is half of the 95% interval.
pub(super) fn with_margin(scale: Scale, estimate: &Estimate) -> String {
    format!("{} ±{}", scale.signed(estimate.estimate), scale.plain(estimate.high - estimate.estimate))
}

pub(super) fn row<T>(label: &str, items: &[T], cell: impl Fn(&T) -> String) -> Vec<String> {
    [label.to_owned()].into_iter().chain(items.iter().map(cell)).collect()
}
