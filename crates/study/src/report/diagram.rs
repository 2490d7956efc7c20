//! The causal diagram, with the user's columns in its boxes.

use maud::{Markup, html};
use textwrap::core::display_width;

use crate::Settings;
use crate::results::words::{count, printable};

/// A box holds this many lines of this many monospaced cells, each `CELL` wide.
const LINES: usize = 4;
const CELLS: usize = 14;
const CELL: f64 = 7.2;
const HALF_WIDTH: f64 = 54.0;
const LINE_HEIGHT: f64 = 15.0;

struct Node {
    title: &'static str,
    x: f64,
    y: f64,
    lines: Vec<String>,
}

impl Node {
    /// None if no column has the role.
    fn new(title: &'static str, (x, y): (f64, f64), columns: &[String]) -> Option<Node> {
        let shown = if columns.len() > LINES { LINES - 1 } else { columns.len() };
        let mut lines = Vec::from_iter(columns.iter().take(shown).map(|name| fitted(name)));
        lines.extend((shown < columns.len()).then(|| format!("+ {} more", count(columns.len() - shown))));
        (!lines.is_empty()).then_some(Node { title, x, y, lines })
    }

    fn half_height(&self) -> f64 {
        (self.lines.len() + 1) as f64 * LINE_HEIGHT / 2.0 + 6.0
    }

    /// Where the line towards another node leaves this one's box, with a little clearance.
    fn edge_towards(&self, other: &Node) -> (f64, f64) {
        let (dx, dy) = (other.x - self.x, other.y - self.y);
        let reach = ((HALF_WIDTH + 3.0) / dx.abs()).min((self.half_height() + 3.0) / dy.abs());
        (self.x + reach * dx, self.y + reach * dy)
    }

    fn draw(&self) -> Markup {
        let top = self.y - self.half_height();
        html! {
            rect x=(self.x - HALF_WIDTH) y=(top) width=(2.0 * HALF_WIDTH) height=(2.0 * self.half_height()) rx="4" {}
            text.word x=(self.x) y=(top + 17.0) { (self.title) }
            @for (at, line) in self.lines.iter().enumerate() {
                // Letters from a fallback font can have any width, so the line's length is fixed.
                @let length = (!line.is_ascii()).then(|| format!("{:.1}", display_width(line) as f64 * CELL));
                text.column x=(self.x) y=(top + 18.0 + (at + 1) as f64 * LINE_HEIGHT)
                    textLength=[length] lengthAdjust="spacingAndGlyphs" { (line) }
            }
        }
    }
}

fn fitted(name: &str) -> String {
    let mut name: String = printable(name).chars().take(4 * CELLS).collect();
    if display_width(&name) > CELLS {
        while display_width(&name) >= CELLS {
            name.pop();
        }
        name.push('…');
    }
    name
}

fn arrow(from: &Node, to: &Node, class: &str, two_way: bool) -> Markup {
    let (start, end) = (from.edge_towards(to), to.edge_towards(from));
    let head = |tail: (f64, f64), (x, y): (f64, f64)| {
        let angle = (y - tail.1).atan2(x - tail.0).to_degrees();
        html! { path.head d="M1 0l-9 3.5v-7z" transform=(format!("translate({x:.1} {y:.1}) rotate({angle:.0})")) {} }
    };
    html! {
        g class=(class) {
            path.shaft.two-way[two_way] d=(format!("M{:.1} {:.1}L{:.1} {:.1}", start.0, start.1, end.0, end.1)) {}
            (head(start, end))
            @if two_way { (head(end, start)) }
        }
    }
}

pub(super) fn draw(settings: &Settings) -> Markup {
    let confounders = Node::new("Confounders", (168.0, 46.0), &settings.confounders);
    let group = Node::new("Group", (55.0, 160.0), settings.protected.as_slice());
    let decision = Node::new("Decision", (281.0, 160.0), settings.decision.as_slice());
    let mediators = Node::new("Mediators", (88.0, 284.0), &settings.mediators);
    let outcome = Node::new(
        "Outcome",
        (256.0, 284.0),
        settings.outcome.as_ref().map_or(settings.event.as_slice(), std::slice::from_ref),
    );
    let arrows = [
        (&confounders, &mediators, "faint", false),
        (&confounders, &outcome, "faint", false),
        (&group, &outcome, "faint", false),
        (&mediators, &outcome, "faint", false),
        (&decision, &outcome, "faint", false),
        (&group, &confounders, "strong", true),
        (&confounders, &decision, "strong", false),
        (&group, &mediators, "strong", false),
        (&mediators, &decision, "strong", false),
        (&group, &decision, "strong", false),
    ];
    let top = if confounders.is_some() { 0 } else { 130 };
    html! {
        .chart.diagram {
            svg viewBox=(format!("0 {top} 336 {}", 330 - top)) text-anchor="middle" role="img"
                aria-label="The causal diagram; the list beside it gives the same roles" {
                @for (from, to, class, two_way) in arrows {
                    @if let (Some(from), Some(to)) = (from, to) { (arrow(from, to, class, two_way)) }
                }
                @for node in [&confounders, &group, &decision, &mediators, &outcome].into_iter().flatten() {
                    (node.draw())
                }
                text.route x="168" y="152" { "direct" }
                @if mediators.is_some() { text.route x="34" y="218" { "indirect" } }
                @if confounders.is_some() { text.route x="62" y="106" { "spurious" } }
            }
        }
    }
}
