//! Figures and tables. The style sheet numbers them.

use maud::{Markup, Render, html};

/// A table's row, from anything that renders.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$(maud::Render::render(&$cell)),*] };
}
pub(super) use cells;

/// The first cell of each row is its heading. In a short row, the second is a remark that fills the rest.
pub(super) fn table(head: Vec<Markup>, rows: impl IntoIterator<Item = Vec<Markup>>) -> Markup {
    html! {
        .scroll { table {
            thead { tr { @for cell in &head { th scope="col" { (cell) } } } }
            tbody {
                @for row in rows {
                    @let span = (row.len() < head.len()).then(|| head.len() - 1);
                    tr {
                        @for (at, cell) in row.into_iter().enumerate() {
                            @if at == 0 { th scope="row" { (cell) } } @else { td colspan=[span] { (cell) } }
                        }
                    }
                }
            }
        } }
    }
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

/// Charts side by side, or one above the other on a phone.
pub(super) fn panels<const N: usize>(panels: [(&str, Markup); N]) -> Markup {
    html! { .panels { @for (title, chart) in panels { div { .heading { (title) } (chart) } } } }
}
