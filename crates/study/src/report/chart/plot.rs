use benefair_cohort::Estimate;
use maud::{Markup, Render, html};

use super::Axis;
use super::marks::{Ink, at, segment};

type Point = (f64, f64);

/// A chart with two axes. Marks are drawn in the order in which they are added.
pub(in crate::report) struct Plot {
    x: Axis,
    y: Axis,
    marks: Vec<Markup>,
    legend: Vec<Markup>,
}

impl Plot {
    pub(in crate::report) fn new(x: Axis, y: Axis) -> Plot {
        Plot { x, y, marks: Vec::new(), legend: Vec::new() }
    }

    fn place(&self, (x, y): Point) -> Point {
        (self.x.position(x), 100.0 - self.y.position(y))
    }

    /// Paths cannot use percentages, so each is drawn in a square that is stretched over the chart.
    fn path(&mut self, class: String, opacity: Option<f64>, points: impl IntoIterator<Item = Point>) {
        let points =
            Vec::from_iter(points.into_iter().map(|point| self.place(point)).map(|(x, y)| format!("{x:.2},{y:.2}")));
        self.marks.push(html! {
            svg viewBox="0 0 100 100" preserveAspectRatio="none" {
                polyline class=(class) fill-opacity=[opacity.map(|opacity| format!("{opacity:.2}"))]
                    points=(points.join(" ")) {}
            }
        });
    }

    pub(in crate::report) fn line(&mut self, ink: Ink, points: impl IntoIterator<Item = Point>) {
        self.path(format!("line {}", ink.class()), None, points);
    }

    pub(in crate::report) fn dots(&mut self, ink: Ink, points: impl IntoIterator<Item = Point>) {
        for point in points {
            let (x, y) = self.place(point);
            self.marks.push(ink.marker(x, y));
        }
    }

    /// Fills the space between two heights, given at each x as `(x, low, high)`.
    pub(in crate::report) fn area(&mut self, ink: Ink, opacity: f64, spans: &[(f64, f64, f64)]) {
        let outline = spans.iter().map(|span| (span.0, span.1)).chain(spans.iter().rev().map(|span| (span.0, span.2)));
        self.path(format!("area {}", ink.class()), Some(opacity), outline);
    }

    /// A line of estimates in a band of their intervals.
    pub(in crate::report) fn curve(&mut self, ink: Ink, estimates: &[(f64, Estimate)]) {
        self.area(ink, 0.13, &Vec::from_iter(estimates.iter().map(|(x, y)| (*x, y.low, y.high))));
        self.line(ink, estimates.iter().map(|(x, y)| (*x, y.estimate)));
    }

    /// One estimate with its interval.
    pub(in crate::report) fn estimate(&mut self, ink: Ink, x: f64, y: &Estimate) {
        self.marks.push(segment(&format!("whisker {}", ink.class()), self.place((x, y.low)), self.place((x, y.high))));
        self.dots(ink, [(x, y.estimate)]);
    }

    /// An outline, so that two histograms can share a chart.
    pub(in crate::report) fn histogram(&mut self, ink: Ink, edges: &[f64], heights: &[f64]) {
        let bins = edges.array_windows().zip(heights);
        let steps = Vec::from_iter(bins.flat_map(|(&[from, to], &height)| [(from, 0.0, height), (to, 0.0, height)]));
        self.area(ink, 0.12, &steps);
        self.line(ink, steps.iter().map(|step| (step.0, step.2)));
    }

    /// An upright line with an entry in the legend, unless it lies off the chart.
    pub(in crate::report) fn mark_x(&mut self, x: f64, label: &str) {
        if self.x.holds(x) {
            let x = self.x.position(x);
            self.marks.push(segment("rule", (x, 0.0), (x, 100.0)));
            self.entry(segment("rule", (50.0, 0.0), (50.0, 100.0)), label);
        }
    }

    /// Only our own short words go inside a chart: they are known to fit.
    pub(in crate::report) fn word(&mut self, point: Point, word: &'static str) {
        let (x, y) = self.place(point);
        self.marks.push(html! { text.word x=(at(x)) y=(at(y)) dy="4" text-anchor="middle" { (word) } });
    }

    fn entry(&mut self, sample: Markup, label: impl Render) {
        self.legend.push(html! { li { svg aria-hidden="true" { (sample) } span { (label) } } });
    }

    pub(in crate::report) fn key_line(&mut self, ink: Ink, label: impl Render) {
        self.entry(sample_line(ink), label);
    }

    pub(in crate::report) fn key_dot(&mut self, ink: Ink, label: impl Render) {
        self.entry(ink.marker(50.0, 50.0), label);
    }

    pub(in crate::report) fn key_dotted_line(&mut self, ink: Ink, label: impl Render) {
        self.entry(html! { (sample_line(ink)) (ink.marker(50.0, 50.0)) }, label);
    }

    pub(in crate::report) fn draw(&self, x_title: impl Render, y_title: impl Render) -> Markup {
        let side = self.x.label_width() / 2.0 + 4.0;
        let margins = format!("--left:{:.0}px;--side:{side:.0}px", side.max(self.y.label_width() + 10.0));
        html! {
            .chart.plot style=(margins) {
                .y-title { (self.y.title(&y_title.render())) }
                .frame { svg aria-hidden="true" {
                    (self.y.up_the_side())
                    (self.x.along_foot())
                    @for mark in &self.marks { (mark) }
                } }
                .x-title { (self.x.title(&x_title.render())) }
                @if !self.legend.is_empty() { ul.legend { @for entry in &self.legend { (entry) } } }
            }
        }
    }
}

fn sample_line(ink: Ink) -> Markup {
    segment(&format!("line {}", ink.class()), (0.0, 50.0), (100.0, 50.0))
}
