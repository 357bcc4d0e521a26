use std::path::Path;

use rplan_base::{FileError, Lines, Source, decode_bytes};

const TEXT: &str = "; Größe €\n(at café)\n\nend\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn utf32(text: &str, to_bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(to_bytes).collect()
}

fn saved_forms() -> Vec<Vec<u8>> {
    let mut forms = vec![b"; Gr\xf6\xdfe \x80\n(at caf\xe9)\n\nend\n".to_vec()];
    forms.push([b"; Gr\xf6\xdfe \x80\n", "(at café)\n\nend\n".as_bytes()].concat());
    for mark in ["", "\u{feff}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = mark.to_owned() + &TEXT.replace('\n', line_end);
            forms.extend([u16::to_le_bytes, u16::to_be_bytes].map(|order| utf16(&text, order)));
            forms.extend([u32::to_le_bytes, u32::to_be_bytes].map(|order| utf32(&text, order)));
            forms.push(text.into_bytes());
        }
    }
    forms
}

fn lines_of(bytes: &[u8]) -> Result<Vec<String>, FileError> {
    let (mut lines, mut all) = (Lines::new("f", bytes)?, Vec::new());
    while lines.advance()? {
        all.push(decode_bytes(lines.line()));
        assert_eq!(lines.excerpt().line(0), all.len());
    }
    assert!(!lines.advance()?);
    Ok(all)
}

#[test]
fn every_saved_form_gives_the_same_text_and_lines() {
    for bytes in saved_forms() {
        assert_eq!(lines_of(&bytes).unwrap(), TEXT.lines().collect::<Vec<_>>(), "{bytes:?}");
        assert_eq!(Source::decode("f", bytes.clone()).unwrap().text(), TEXT, "{bytes:?}");
    }
}

#[test]
fn marks_at_the_end_of_a_file_are_dropped() {
    for bytes in [&b"(a b)\x1a"[..], b"(a b)\0\0\0"] {
        assert_eq!(Source::decode("f", bytes.to_vec()).unwrap().text(), "(a b)");
    }
}

#[test]
fn line_ends_may_fall_anywhere_in_a_block() {
    for shift in 0..6 {
        let text = "x".repeat(shift) + &"ab\r\n\r\n".repeat(30_000) + "last";
        assert!(lines_of(text.as_bytes()).unwrap() == text.lines().collect::<Vec<_>>(), "{shift}");
    }
    assert!(lines_of(b"").unwrap().is_empty());
}

#[test]
fn what_is_no_text_is_refused_by_name() {
    let message = |bytes: &[u8]| Source::decode("f", bytes.to_vec()).unwrap_err().to_string();
    assert_eq!(message(b"\x1f\x8b\x08\0\0"), "f is compressed; unpack it first");
    assert_eq!(message(b"\x7fELF\x02\x01\0\0\x03"), "f is not a text file: it has zero bytes");
    let endless = Source::read(Path::new("/dev/zero")).unwrap_err();
    assert_eq!(endless.to_string(), "/dev/zero is not a text file: it has zero bytes");
    for path in ["/", "/no/such/file"] {
        assert!(matches!(Source::read(Path::new(path)), Err(FileError::Unreadable { .. })));
    }
}

#[test]
fn sizes_are_limited() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(Source::MAX_BYTES + 1).unwrap();
    assert!(Source::read(file.path()).unwrap_err().to_string().contains("limit of 1 GiB"));
    let mut endless = Lines::new("f", std::io::repeat(b'x')).unwrap();
    assert!(endless.advance().unwrap_err().to_string().contains("16 MiB"));
}
