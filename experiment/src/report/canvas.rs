//! What all pictures share: colours, fonts and the SVG document.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::printable;

pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) const INK: RGBColor = RGBColor(0x1f, 0x24, 0x30);
pub(super) const GRID: RGBColor = RGBColor(0xe4, 0xe7, 0xed);
pub(super) const GREY: RGBColor = RGBColor(0x8a, 0x92, 0xa0);
pub(super) const LINE_HEIGHT: i32 = 20;
/// Longer names lose their middle in pictures. Tables have them whole.
const MAX_LABEL_CHARS: usize = 36;

/// The first seven are Okabe and Ito's, which people with colour blindness can tell apart.
pub(super) const PALETTE: [u32; 12] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xd55e00, 0xcc79a7, 0x56b4e9, 0x222222, 0x7b52ab, 0x8c6d31,
    0xa3b518, 0xb2182b, 0x8a92a0,
];
pub(super) const COLORS: usize = PALETTE.len();

pub(super) fn color(index: usize) -> RGBColor {
    rgb(PALETTE[index % COLORS])
}

pub(super) fn rgb(code: u32) -> RGBColor {
    let [_, red, green, blue] = code.to_be_bytes();
    RGBColor(red, green, blue)
}

/// An SVG document of that size.
pub(super) fn draw((width, height): (i32, i32), paint: impl FnOnce(&Canvas) -> Drawn) -> String {
    let mut svg = String::new();
    let canvas =
        SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
    let drawn = canvas.fill(&WHITE).and_then(|()| paint(&canvas)).and_then(|()| canvas.present());
    drawn.expect("drawing into a string does no I/O");
    drop(canvas);
    svg
}

/// Text that is vertically centred on its position.
pub(super) fn font(align: HPos) -> TextStyle<'static> {
    TextStyle::from(("sans-serif", 16)).color(&INK).pos(Pos::new(align, VPos::Center))
}

/// A name from outside, made fit for a picture.
pub(super) fn label(name: &str) -> String {
    let chars: Vec<char> = printable(name).chars().collect();
    if chars.len() <= MAX_LABEL_CHARS {
        return String::from_iter(chars);
    }
    let half = MAX_LABEL_CHARS / 2;
    chars[..half].iter().chain(&['…']).chain(&chars[chars.len() - half + 1..]).collect()
}

/// An estimate in pixels, since the reader's browser picks the font.
pub(super) fn text_width(text: &str) -> i32 {
    let width = |c: char| match c {
        'f' | 'i' | 'j' | 'l' | 'r' | 't' | ' ' | '-' | ':' | '.' | ',' | '(' | ')' => 5,
        'm' | 'w' | 'A'..='Z' | '%' => 11,
        _ if c.is_ascii() => 8,
        _ => 13,
    };
    text.chars().map(width).sum()
}

pub(super) fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> i32 {
    texts.into_iter().map(|text| text_width(text)).max().unwrap_or(0)
}

/// A number as an axis shows it: `0.01`, `250`, `20k`, `1.5M`.
pub(super) fn short_number(value: f64) -> String {
    let units = [(1e9, 1e9, "G"), (1e6, 1e6, "M"), (1e4, 1e3, "k")];
    let unit = units.into_iter().find(|(from, ..)| value.abs() >= *from);
    let (_, scale, suffix) = unit.unwrap_or((0.0, 1.0, ""));
    let digits = format!("{:.6}", value / scale + 0.0);
    format!("{}{suffix}", digits.trim_end_matches('0').trim_end_matches('.'))
}
