//! Pictures with a named row for each item: heat maps and stacked bars.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::Axis;
use super::canvas::{self, Canvas, Drawn, GRID, LINE_HEIGHT};
use super::canvas::{PALETTE, font, label, rgb, short_number, text_width, widest};

const CELL_HEIGHT: i32 = 28;
const BAR_PITCH: i32 = 28;
const BAR_LENGTH: i32 = 600;

/// A matrix as an SVG document. `cell` gives a cell's shade, from 0 to 1, and its text.
pub fn heatmap<Row: AsRef<str>, Column: AsRef<str>>(
    rows: &[Row],
    columns: &[Column],
    cell: impl Fn(usize, usize) -> Option<(f64, String)>,
) -> String {
    let (rows, columns) = (labels(rows), labels(columns));
    let places =
        (0..rows.len()).flat_map(|row| (0..columns.len()).map(move |column| (row, column)));
    let cells: Vec<_> = places
        .map(|(row, column)| {
            (row, column, cell(row, column).map(|(shade, text)| (shade, label(&text))))
        })
        .collect();
    let texts = cells.iter().filter_map(|(.., cell)| Some(&cell.as_ref()?.1));
    let narrowest = (widest(texts) + 10).max(if columns.len() <= 8 { 56 } else { 36 });
    let is_level = widest(&columns) + 8 <= narrowest.max(420 / columns.len().max(1) as i32);
    let width = if is_level { narrowest.max(widest(&columns) + 8) } else { narrowest };
    let (left, top) =
        (widest(&rows) + 14, if is_level { LINE_HEIGHT + 6 } else { widest(&columns) + 14 });
    let corner =
        |row: usize, column: usize| (left + column as i32 * width, top + row as i32 * CELL_HEIGHT);
    canvas::draw(corner(rows.len(), columns.len()), |canvas| {
        paint_row_names(canvas, &rows, (left, top), CELL_HEIGHT)?;
        for (column, name) in columns.iter().enumerate() {
            let x = corner(0, column).0 + width / 2;
            let upright = (font(HPos::Left).transform(FontTransform::Rotate270), top - 6);
            let (style, y) = if is_level { (font(HPos::Center), top / 2) } else { upright };
            canvas.draw_text(name, &style, (x, y))?;
        }
        for (row, column, cell) in &cells {
            let (x, y) = corner(*row, *column);
            let fill = cell.as_ref().map_or(RGBColor(0xf3, 0xf3, 0xf3), |(shade, _)| blue(*shade));
            let text = cell.as_ref().map_or("", |(_, text)| text);
            paint_box(canvas, [(x + 1, y + 1), (x + width - 1, y + CELL_HEIGHT - 1)], fill, text)?;
        }
        Ok(())
    })
}

/// Horizontal bars as an SVG document. Each bar has a name and a length for each of the parts.
pub fn stacked_bars<Part: AsRef<str>, Bar: AsRef<str>>(
    axis_title: &str,
    parts: &[Part],
    bars: &[(Bar, Vec<f64>)],
) -> String {
    let parts: Vec<_> = labels(parts).into_iter().zip(PALETTE.into_iter().cycle()).collect();
    colored_bars(axis_title, &parts, bars)
}

/// Each part has its name and its colour, as `0xRRGGBB`.
pub(crate) fn colored_bars<Bar: AsRef<str>>(
    axis_title: &str,
    parts: &[(String, u32)],
    bars: &[(Bar, Vec<f64>)],
) -> String {
    let names: Vec<String> = bars.iter().map(|(name, _)| label(name.as_ref())).collect();
    let axis = Axis::linear(axis_title).including(0.0);
    let length = |value: &f64| if axis.shows(*value) { value.max(0.0) } else { 0.0 };
    let scale = axis.fit(bars.iter().map(|(_, values)| values.iter().map(length).sum()));
    let (left, bottom) = (widest(&names) + 14, 4 + bars.len() as i32 * BAR_PITCH);
    let across = (left, left + BAR_LENGTH);
    let width = across.1 + 50 + widest(parts.iter().map(|(name, _)| name));
    canvas::draw((width, (bottom + 50).max(LINE_HEIGHT * (parts.len() as i32 + 1))), |canvas| {
        for (value, text) in &scale.ticks {
            let x = scale.place(*value, across);
            canvas.draw(&PathElement::new([(x, 0), (x, bottom + 2)], GRID))?;
            canvas.draw_text(text, &font(HPos::Center), (x, bottom + 14))?;
        }
        let title = super::printable(axis_title);
        canvas.draw_text(&title, &font(HPos::Center), (left + BAR_LENGTH / 2, bottom + 36))?;
        paint_row_names(canvas, &names, (left, 4), BAR_PITCH)?;
        for ((_, values), y) in bars.iter().zip((4..).step_by(BAR_PITCH as usize)) {
            let mut sum = 0.0;
            for (value, (_, fill)) in
                values.iter().map(length).zip(parts).filter(|part| part.0 > 0.0)
            {
                let [start, end] = [sum, sum + value].map(|at| scale.place(at, across));
                let text = short_number((value * 100.0).round() / 100.0);
                paint_box(canvas, [(start, y + 3), (end, y + BAR_PITCH - 3)], rgb(*fill), &text)?;
                sum += value;
            }
        }
        for ((name, fill), y) in parts.iter().zip((16..).step_by(LINE_HEIGHT as usize)) {
            paint_box(canvas, [(across.1 + 18, y - 6), (across.1 + 30, y + 6)], rgb(*fill), "")?;
            canvas.draw_text(name, &font(HPos::Left), (across.1 + 37, y))?;
        }
        Ok(())
    })
}

fn labels<Name: AsRef<str>>(names: &[Name]) -> Vec<String> {
    names.iter().map(|name| label(name.as_ref())).collect()
}

fn paint_row_names(
    canvas: &Canvas,
    names: &[String],
    (left, top): (i32, i32),
    pitch: i32,
) -> Drawn {
    let mut rows = names.iter().zip((top + pitch / 2..).step_by(pitch as usize));
    rows.try_for_each(|(name, y)| canvas.draw_text(name, &font(HPos::Right), (left - 7, y)))
}

/// A filled box, with its text if that fits.
fn paint_box(canvas: &Canvas, corners: [(i32, i32); 2], fill: RGBColor, text: &str) -> Drawn {
    canvas.draw(&Rectangle::new(corners, fill.filled()))?;
    let [(left, top), (right, bottom)] = corners;
    if text.is_empty() || text_width(text) + 2 > right - left {
        return Ok(());
    }
    let brightness = 3 * u32::from(fill.0) + 6 * u32::from(fill.1) + u32::from(fill.2);
    let style =
        if brightness < 1400 { font(HPos::Center).color(&WHITE) } else { font(HPos::Center) };
    canvas.draw_text(text, &style, ((left + right) / 2, (top + bottom) / 2))
}

fn blue(shade: f64) -> RGBColor {
    let mix = |light: f64, dark: f64| (light + (dark - light) * shade.clamp(0.0, 1.0)) as u8;
    RGBColor(mix(236.0, 8.0), mix(244.0, 81.0), mix(251.0, 156.0))
}
