//! How a file holds its text. The compiler's `decode` is the way there, and this is the way back.

const MARK: &str = "\u{feff}";

#[derive(Clone, Copy, Default)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16(fn(u16) -> [u8; 2]),
}

impl Encoding {
    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xff, 0xfe, ..] => Self::Utf16(u16::to_le_bytes),
            [0xfe, 0xff, ..] => Self::Utf16(u16::to_be_bytes),
            _ if bytes.starts_with(MARK.as_bytes()) => Self::Utf8WithMark,
            _ => Self::Utf8,
        }
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf8WithMark => [MARK, text].concat().into(),
            Self::Utf16(bytes) => MARK.encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect(),
        }
    }

    /// The position in a file of what comes after the text `before`.
    pub fn offset(self, before: &str) -> usize {
        match self {
            Self::Utf8 => before.len(),
            Self::Utf8WithMark => MARK.len() + before.len(),
            Self::Utf16(_) => 2 * (1 + before.encode_utf16().count()),
        }
    }
}
