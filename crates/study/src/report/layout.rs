//! Figures and tables. The style sheet numbers them.

use maud::{Markup, PreEscaped, Render, html};

/// A table with more columns than this beside its headings is cut into several.
const MOST_COLUMNS: usize = 6;
/// With more than this many, a phone shows each row as a list.
const MOST_ON_A_PHONE: usize = 2;

/// A table's row, from anything that renders.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$(maud::Render::render(&$cell)),*] };
}
pub(super) use cells;

/// The first cell of each row is its heading. In a short row, the second is a remark that fills the rest.
pub(super) fn table(head: Vec<Markup>, rows: impl IntoIterator<Item = Vec<Markup>>) -> Markup {
    let (rows, columns) = (Vec::from_iter(rows), Vec::from_iter(1..head.len()));
    let parts = columns.len().div_ceil(MOST_COLUMNS).max(1);
    html! { @for columns in columns.chunks(columns.len().div_ceil(parts).max(1)) { (some_columns(&head, &rows, columns)) } }
}

fn some_columns(head: &[Markup], rows: &[Vec<Markup>], columns: &[usize]) -> Markup {
    let is_wide = columns.len() > MOST_ON_A_PHONE;
    let labels = Vec::from_iter(head.iter().map(|cell| is_wide.then(|| without_tags(cell))));
    html! {
        .scroll { table.wide[is_wide] {
            thead { tr {
                @if head[0].0.is_empty() { td {} } @else { th scope="col" { (head[0]) } }
                @for &at in columns { th scope="col" { (head[at]) } }
            } }
            tbody {
                @for row in rows { tr {
                    @if let Some(heading) = row.first() { th scope="row" data-label=[&labels[0]] { (heading) } }
                    @if row.len() < head.len() { @for remark in row.iter().skip(1) { td colspan=(columns.len()) { (remark) } } }
                    @else { @for &at in columns { td data-label=[&labels[at]] { div { (row[at]) } } } }
                } }
            }
        } }
    }
}

/// Text in markup is escaped already, quotes too, so every `<` starts a tag.
fn without_tags(markup: &Markup) -> Markup {
    PreEscaped(markup.0.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect())
}

pub(super) fn figure(title: impl Render, chart: Markup, note: impl Render) -> Markup {
    html! { figure.picture { figcaption { (title) } (chart) p.note { (note) } } }
}

pub(super) fn titled_table(title: impl Render, table: Markup, note: impl Render) -> Markup {
    html! { figure.table { figcaption { (title) } (table) p.note { (note) } } }
}

/// The numbers behind the figure above. They follow the toggle instead of lying inside it,
/// because browsers do not print what a closed `details` holds.
pub(super) fn numbers(table: Markup) -> Markup {
    folded("The numbers behind this figure", table)
}

/// A table that is shown when its title is clicked.
pub(super) fn folded(title: impl Render, table: Markup) -> Markup {
    html! { details { summary { (title) } } .numbers { (table) } }
}

/// A part of the page that is shown when its heading is clicked, when a link leads into it, and in print.
pub(super) fn disclosed(heading: Markup, body: Markup) -> Markup {
    html! { details.part { summary { (heading) } } .disclosed { (body) } }
}

/// Charts side by side, or one above the other on a phone.
pub(super) fn panels<const N: usize>(panels: [(&str, Markup); N]) -> Markup {
    html! { .panels { @for (title, chart) in panels { div { .heading { (title) } (chart) } } } }
}
