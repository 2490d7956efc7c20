use maud::{Markup, html};

use super::Axis;
use super::marks::{Ink, segment};

/// Two sizes for each label, joined by a line, beside a limit.
pub(in crate::report) struct Dots {
    series: [(Ink, &'static str); 2],
    limit: (f64, &'static str),
    rows: Vec<(Markup, [f64; 2])>,
}

impl Dots {
    pub(in crate::report) fn new(series: [(Ink, &'static str); 2], limit: (f64, &'static str)) -> Dots {
        Dots { series, limit, rows: Vec::new() }
    }

    pub(in crate::report) fn row(&mut self, label: Markup, sizes: [f64; 2]) {
        self.rows.push((label, sizes));
    }

    pub(in crate::report) fn draw(&self, title: &str) -> Markup {
        let axis = Axis::from_zero(self.rows.iter().flat_map(|(_, sizes)| *sizes).chain([1.5 * self.limit.0]), 1.0);
        let upright = |x: f64| segment("rule", (x, 0.0), (x, 100.0));
        html! {
            .chart.forest.dots style=(format!("--side:{:.0}px", axis.label_width() / 2.0 + 4.0)) {
                @for (label, sizes) in &self.rows {
                    @let [first, second] = sizes.map(|size| axis.position(size));
                    .row {
                        .label { (label) }
                        .track { svg aria-hidden="true" {
                            (axis.upright_grid())
                            (upright(axis.position(self.limit.0)))
                            (segment("zero", (first, 50.0), (second, 50.0)))
                            (self.series[0].0.marker(first, 50.0))
                            (self.series[1].0.marker(second, 50.0))
                        } }
                    }
                }
                .row.foot { .track { svg aria-hidden="true" { (axis.along_foot()) } } }
                .x-title { (axis.title(&html! { (title) })) }
                ul.legend {
                    @for (ink, label) in self.series { li { svg aria-hidden="true" { (ink.marker(50.0, 50.0)) } span { (label) } } }
                    li { svg aria-hidden="true" { (upright(50.0)) } span { (self.limit.1) } }
                }
            }
        }
    }
}
