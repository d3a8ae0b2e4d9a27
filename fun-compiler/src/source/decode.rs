//! From the bytes of a file to its text.

use std::fmt;

/// Reads UTF-8, or UTF-16 that starts with a byte-order mark. The mark is left out of the text.
/// If most lines end in a lone carriage return, as on the classic Mac OS, those become line feeds.
pub fn decode(bytes: &[u8]) -> Result<String, EncodingError> {
    let text = characters(bytes)?;
    let lone_returns = text.split('\r').skip(1).filter(|after| !after.starts_with('\n')).count();
    let is_classic = lone_returns > 0 && lone_returns > text.matches('\n').count();
    Ok(if is_classic { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn characters(bytes: &[u8]) -> Result<String, EncodingError> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(EncodingError(Cause::Utf32)),
        [0xff, 0xfe, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        [0, 0, 0, 1..=0x7f, ..] | [1..=0x7f, 0, 0, 0, ..] => Err(EncodingError(Cause::Utf32)),
        [0, 1..=0x7f, ..] | [1..=0x7f, 0, ..] => Err(EncodingError(Cause::Utf16WithoutMark)),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => match std::str::from_utf8(rest) {
            Ok(text) => Ok(text.to_owned()),
            Err(error) => {
                let (valid, invalid) = rest.split_at(error.valid_up_to());
                let line = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
                Err(EncodingError(Cause::Legacy { byte: invalid[0], line }))
            }
        },
    }
}

/// The bytes of a file are in an encoding that Fun does not read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodingError(Cause);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    Utf32,
    Utf16WithoutMark,
    BrokenUtf16,
    Legacy { byte: u8, line: usize },
}

impl fmt::Display for EncodingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Cause::Utf32 => write!(f, "the file's encoding is UTF-32"),
            Cause::Utf16WithoutMark => {
                write!(f, "the file's encoding looks like UTF-16 without a byte-order mark")
            }
            Cause::BrokenUtf16 => {
                write!(f, "the file starts with the mark of UTF-16 but is not valid UTF-16")
            }
            Cause::Legacy { byte, line } => write!(
                f,
                "the byte {byte:#04x} on line {line} is not UTF-8, so the file may be in an encoding such as \
                 Latin-1 or Windows-1252"
            ),
        }?;
        write!(f, "; save it as UTF-8")
    }
}

impl std::error::Error for EncodingError {}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, EncodingError> {
    let (pairs, odd) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| odd.is_empty()).ok_or(EncodingError(Cause::BrokenUtf16))
}
