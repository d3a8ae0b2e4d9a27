//! The values of literals, by Rust's rules.

use super::TokenKind;
use std::str::Chars;

/// `digits` is without the prefix of its radix.
pub fn number(digits: &str, radix: u32, suffix: &str) -> TokenKind {
    let digits = digits.replace('_', "");
    let is_float = radix == 10 && (suffix == "f64" || digits.contains(['.', 'e', 'E']));
    if !suffix.is_empty() && suffix != if is_float { "f64" } else { "i64" } {
        return TokenKind::Invalid(format!(
            "this number cannot have the suffix `{suffix}`: Fun's integers are `i64`, and its floats `f64`"
        ));
    }
    if is_float {
        return match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => TokenKind::Float(value),
            Ok(_) => TokenKind::Invalid("this literal is out of range for `f64`".to_owned()),
            Err(_) => TokenKind::Invalid("this number's exponent has no digits".to_owned()),
        };
    }
    if digits.is_empty() {
        return TokenKind::Invalid("this number has no digits".to_owned());
    }
    match digits.chars().find(|digit| !digit.is_digit(radix)) {
        Some(digit) => TokenKind::Invalid(format!("`{digit}` is not a digit in base {radix}")),
        None => TokenKind::Integer(u64::from_str_radix(&digits, radix).unwrap_or(u64::MAX)),
    }
}

/// `content` is what stands between the quotes, and `prefix` the letters before them.
pub fn string(prefix: &str, content: &str) -> TokenKind {
    let content = content.replace("\r\n", "\n");
    match prefix {
        "" => unescape(&content, 0x7f).map_or_else(TokenKind::Invalid, TokenKind::String),
        "r" => TokenKind::String(content),
        _ => TokenKind::Invalid(format!("Fun has no `{prefix}\"…\"` literals: write a plain string")),
    }
}

/// As [`string`], for a character or a byte.
pub fn character(prefix: &str, content: &str) -> TokenKind {
    let is_byte = prefix == "b";
    if is_byte && (!content.is_ascii() || content.starts_with("\\u")) {
        return TokenKind::Invalid(
            "a byte literal holds an ASCII character or an escape such as `\\xff`".to_owned(),
        );
    }
    let text = match unescape(content, if is_byte { 0xff } else { 0x7f }) {
        Ok(text) => text,
        Err(message) => return TokenKind::Invalid(message),
    };
    let mut characters = text.chars();
    match (characters.next(), characters.next()) {
        (Some(only), None) if is_byte => TokenKind::Integer(only.into()),
        (Some(only), None) => TokenKind::Char(only),
        _ => TokenKind::Invalid("a character literal holds one character: a string needs `\"`".to_owned()),
    }
}

fn unescape(content: &str, largest_byte: u32) -> Result<String, String> {
    let (mut text, mut rest) = (String::new(), content.chars());
    while let Some(c) = rest.next() {
        if c != '\\' {
            text.push(c);
        } else if rest.as_str().starts_with('\n') {
            rest = rest.as_str().trim_start_matches([' ', '\t', '\n', '\r']).chars();
        } else {
            text.push(escape(&mut rest, largest_byte)?);
        }
    }
    Ok(text)
}

/// Reads what follows a backslash.
fn escape(rest: &mut Chars, largest_byte: u32) -> Result<char, String> {
    let hexadecimal =
        |digits: &str| u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
    match rest.next().unwrap_or_default() {
        'n' => Ok('\n'),
        'r' => Ok('\r'),
        't' => Ok('\t'),
        '0' => Ok('\0'),
        c @ ('\\' | '\'' | '"') => Ok(c),
        'x' => {
            let digits: String = rest.take(2).collect();
            let code = hexadecimal(&digits).filter(|&code| digits.len() == 2 && code <= largest_byte);
            code.and_then(char::from_u32)
                .ok_or_else(|| format!("`\\x` takes two hexadecimal digits, up to `{largest_byte:x}`"))
        }
        'u' => {
            let parts = rest.as_str().strip_prefix('{').and_then(|rest| rest.split_once('}'));
            let character = parts.and_then(|(written, after)| {
                *rest = after.chars();
                let digits = written.replace('_', "");
                char::from_u32(
                    hexadecimal(&digits).filter(|_| digits.len() <= 6 && !written.starts_with('_'))?,
                )
            });
            character
                .ok_or_else(|| "`\\u` takes the code of a character in braces, as in `\\u{3b1}`".to_owned())
        }
        other => Err(format!("unknown escape `\\{}`", other.escape_debug())),
    }
}
