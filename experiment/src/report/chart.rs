//! Lines and points over two axes.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::Axis;
use super::axis::Scale;
use super::canvas::{self, COLORS, Canvas, Drawn, GREY, GRID, LINE_HEIGHT};
use super::canvas::{color, font, label, text_width, widest};

type Pixel = (i32, i32);

/// The plotting area's horizontal and vertical extent, in pixels.
const ACROSS: (i32, i32) = (72, 732);
const UPWARDS: (i32, i32) = (392, 12);

/// A picture of some series, with a legend beside it.
#[derive(Clone, Debug)]
pub struct Chart {
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

/// Points that belong together. With an empty name, they stay out of the legend.
#[derive(Clone, Debug)]
pub struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    style: Style,
    color: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Steps,
    Line,
    Dashed,
    Points,
    Labelled,
}

impl Series {
    /// A line that keeps each value until the next point.
    pub fn steps(name: &str, points: Vec<(f64, f64)>) -> Self {
        Self::new(name, points, Style::Steps)
    }

    /// A line from point to point.
    pub fn line(name: &str, points: Vec<(f64, f64)>) -> Self {
        Self::new(name, points, Style::Line)
    }

    /// A dashed line, grey unless it is given a colour.
    pub fn dashed(name: &str, points: Vec<(f64, f64)>) -> Self {
        Self::new(name, points, Style::Dashed)
    }

    /// Small dots.
    pub fn points(name: &str, points: Vec<(f64, f64)>) -> Self {
        Self::new(name, points, Style::Points)
    }

    /// Large dots with the name beside them, not in the legend.
    pub fn labelled(name: &str, points: Vec<(f64, f64)>) -> Self {
        Self::new(name, points, Style::Labelled)
    }

    /// Picks a colour by number. The default is the series' position in its chart.
    pub fn color(mut self, index: usize) -> Self {
        self.color = Some(index);
        self
    }

    fn new(name: &str, points: Vec<(f64, f64)>, style: Style) -> Self {
        Self { name: label(name), points, style, color: None }
    }

    fn is_in_legend(&self) -> bool {
        !self.name.is_empty() && self.style != Style::Labelled
    }

    fn paint(&self, canvas: &Canvas, mut pixels: Vec<Pixel>) -> Drawn {
        let ink = self.color.map_or(GREY, color);
        let dots = |radius: i32, style: ShapeStyle| {
            pixels.iter().try_for_each(|&at| canvas.draw(&Circle::new(at, radius, style)))
        };
        match self.style {
            Style::Points => return dots(3, ink.mix(0.6).filled()),
            Style::Labelled => return dots(5, ink.filled()),
            _ if pixels.len() == 1 => return dots(3, ink.filled()),
            Style::Steps => {
                let corners = pixels.windows(2).flat_map(|ends| [(ends[1].0, ends[0].1), ends[1]]);
                pixels = pixels.first().copied().into_iter().chain(corners).collect();
            }
            Style::Line | Style::Dashed => {}
        }
        pixels.dedup();
        // Dashes also tell apart the lines that share a colour once all colours are taken.
        if self.style == Style::Dashed || self.color.is_some_and(|index| index / COLORS % 2 == 1) {
            let width = if self.color.is_some() { 2 } else { 1 };
            canvas.draw(&DashedPathElement::new(pixels, 6, 4, ink.stroke_width(width)))
        } else {
            canvas.draw(&PathElement::new(pixels, ink.stroke_width(2)))
        }
    }
}

impl Chart {
    /// A chart with no series.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, series: Vec::new() }
    }

    /// Adds a series, on top of the earlier ones.
    pub fn series(mut self, mut series: Series) -> Self {
        series.points.retain(|&(x, y)| self.x.shows(x) && self.y.shows(y));
        series.color =
            series.color.or((series.style != Style::Dashed).then_some(self.series.len()));
        self.series.push(series);
        self
    }

    /// The picture, as an SVG document.
    pub fn svg(&self) -> String {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let (x, y) = (self.x.fit(points().map(|at| at.0)), self.y.fit(points().map(|at| at.1)));
        let pixels = |series: &Series| -> Vec<Pixel> {
            series.points.iter().map(|at| (x.place(at.0, ACROSS), y.place(at.1, UPWARDS))).collect()
        };
        let legend: Vec<&Series> =
            self.series.iter().filter(|series| series.is_in_legend()).collect();
        let legend_width =
            if legend.is_empty() { 0 } else { 50 + widest(legend.iter().map(|s| &s.name)) };
        let height = (UPWARDS.0 + 52).max(LINE_HEIGHT * (legend.len() as i32 + 1));
        canvas::draw((ACROSS.1 + 16 + legend_width, height), |canvas| {
            self.paint_axes(canvas, &x, &y)?;
            self.series.iter().try_for_each(|series| series.paint(canvas, pixels(series)))?;
            let labelled = self.series.iter().filter(|series| series.style == Style::Labelled);
            let labels =
                labelled.flat_map(|series| pixels(series).into_iter().map(move |at| (at, series)));
            paint_labels(canvas, &labels.collect::<Vec<_>>())?;
            paint_legend(canvas, &legend)
        })
    }

    fn paint_axes(&self, canvas: &Canvas, x: &Scale, y: &Scale) -> Drawn {
        let ((left, right), (bottom, top)) = (ACROSS, UPWARDS);
        for (value, text) in &x.ticks {
            let at = x.place(*value, ACROSS);
            canvas.draw(&PathElement::new([(at, top), (at, bottom)], GRID))?;
            canvas.draw_text(text, &font(HPos::Center), (at, bottom + 14))?;
        }
        for (value, text) in &y.ticks {
            let at = y.place(*value, UPWARDS);
            canvas.draw(&PathElement::new([(left, at), (right, at)], GRID))?;
            canvas.draw_text(text, &font(HPos::Right), (left - 7, at))?;
        }
        canvas.draw(&PathElement::new([(left, top), (left, bottom), (right, bottom)], GREY))?;
        let [x_title, y_title] = [&self.x, &self.y].map(|axis| super::printable(&axis.title));
        canvas.draw_text(&x_title, &font(HPos::Center), ((left + right) / 2, bottom + 38))?;
        let upright = font(HPos::Center).transform(FontTransform::Rotate270);
        canvas.draw_text(&y_title, &upright, (12, (top + bottom) / 2))
    }
}

fn paint_legend(canvas: &Canvas, legend: &[&Series]) -> Drawn {
    for (series, row) in legend.iter().zip(0..) {
        let (x, y) = (ACROSS.1 + 18, UPWARDS.1 + 8 + row * LINE_HEIGHT);
        let is_dot = series.style == Style::Points;
        series.paint(canvas, if is_dot { vec![(x + 13, y)] } else { vec![(x, y), (x + 26, y)] })?;
        canvas.draw_text(&series.name, &font(HPos::Left), (x + 33, y))?;
    }
    Ok(())
}

/// Puts each name in the nearest place that covers no dot and no other name, with a line if it is far.
fn paint_labels(canvas: &Canvas, labels: &[(Pixel, &Series)]) -> Drawn {
    // A box is its left end, its right end and the height of its middle.
    let mut taken: Vec<(i32, i32, i32)> =
        labels.iter().map(|((x, y), _)| (x - 6, x + 6, *y)).collect();
    for &((x, y), series) in labels {
        let width = text_width(&series.name);
        let rises = (0..40).map(|step| (step + 1) / 2 * if step % 2 == 0 { 8 } else { -8 });
        let mut places = rises.flat_map(|rise| {
            let gap = 9 + i32::abs(rise) / 4;
            [(x + gap, x + gap + width, y + rise), (x - gap - width, x - gap, y + rise)]
        });
        let is_free = |&(left, right, middle): &(i32, i32, i32)| {
            let is_inside =
                left > ACROSS.0 && right < ACROSS.1 + 14 && (8..UPWARDS.0 - 6).contains(&middle);
            let misses = |other: &(i32, i32, i32)| {
                right < other.0 || left > other.1 || (middle - other.2).abs() > 14
            };
            is_inside && taken.iter().all(misses)
        };
        let (left, right, middle) = places.find(is_free).unwrap_or((x + 9, x + 9 + width, y));
        let (align, near_end) = if left > x { (HPos::Left, left) } else { (HPos::Right, right) };
        if (middle - y).abs() > 8 {
            canvas.draw(&PathElement::new(
                [(x, y), (near_end, middle)],
                series.color.map_or(GREY, color),
            ))?;
        }
        canvas.draw_text(&series.name, &font(align), (near_end, middle))?;
        taken.push((left, right, middle));
    }
    Ok(())
}

/// The points that no other matches or beats on both coordinates, from left to right. Higher is better.
pub fn pareto_front(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut front: Vec<_> =
        points.iter().copied().filter(|(x, y)| !x.is_nan() && !y.is_nan()).collect();
    front.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
    let mut highest = f64::NEG_INFINITY;
    front.retain(|&(_, y)| {
        let is_higher = y > highest;
        highest = highest.max(y);
        is_higher
    });
    front.reverse();
    front
}
