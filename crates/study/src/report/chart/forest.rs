use benefair_cohort::Estimate;
use maud::{Markup, Render, html};

use super::Axis;
use super::marks::{Ink, segment};
use crate::report::units::Unit;

enum Row {
    Heading(Markup),
    Estimate(Markup, Ink, Estimate),
}

/// Estimates and their intervals on one axis, each with its numbers beside it.
#[derive(Default)]
pub(in crate::report) struct Forest {
    rows: Vec<Row>,
}

impl Forest {
    pub(in crate::report) fn heading(&mut self, heading: impl Render) {
        self.rows.push(Row::Heading(heading.render()));
    }

    pub(in crate::report) fn row(&mut self, label: impl Render, ink: Ink, estimate: &Estimate) {
        self.rows.push(Row::Estimate(label.render(), ink, *estimate));
    }

    pub(in crate::report) fn draw(&self, unit: &Unit, title: Markup) -> Markup {
        let ends = self.rows.iter().flat_map(|row| match row {
            Row::Heading(_) => [0.0; 2],
            Row::Estimate(_, _, estimate) => [estimate.low, estimate.high],
        });
        let axis = Axis::from_zero(ends, unit.factor());
        html! {
            .chart.forest style=(format!("--side:{:.0}px", axis.label_width() / 2.0 + 4.0)) {
                @for row in &self.rows {
                    @match row {
                        Row::Heading(heading) => .heading { (heading) },
                        Row::Estimate(label, ink, estimate) => .row {
                            .label { (label) }
                            .value { (unit.cell(estimate)) }
                            .track { svg aria-hidden="true" {
                                @let [low, high] = [estimate.low, estimate.high].map(|end| (axis.position(end), 50.0));
                                (axis.upright_grid())
                                (segment(&format!("whisker {}", ink.class()), low, high))
                                (ink.marker(axis.position(estimate.estimate), 50.0))
                            } }
                        },
                    }
                }
                .row.foot { .track { svg aria-hidden="true" { (axis.along_foot()) } } }
                .x-title { (axis.title(&title)) }
            }
        }
    }
}
