//! The Rust that takes an export's arguments apart into words, and puts its result together.

use fun_compiler::abi::REGISTER_WORDS;
use fun_compiler::{BoundaryType, Export};

const WORD: &str = "::core::primitive::u64";

/// An export's symbol as Rust declares it, and the body of a function that calls it.
pub struct Crossing {
    pub symbol_parameters: String,
    pub body: String,
}

/// The body's parameters are `argument0`, `argument1`, …, and `symbol` is the declaration's name.
pub fn crossing(export: &Export, symbol: &str) -> Crossing {
    let mut words = Vec::new();
    for (index, parameter) in export.parameters.iter().enumerate() {
        flatten(&format!("argument{index}"), &parameter.ty, &mut words);
    }
    let mut result_words = 0;
    let result = unflatten(&export.result, &mut result_words);

    let mut rest = words.split_off(words.len().min(REGISTER_WORDS));
    rest.resize(rest.len().max(result_words.saturating_sub(1)), "0".to_owned());
    let mut types = vec![WORD.to_owned(); words.len()];
    let mut body = String::new();
    if !rest.is_empty() {
        words.resize(REGISTER_WORDS, "0".to_owned());
        words.push("rest.as_mut_ptr()".to_owned());
        types.resize(REGISTER_WORDS, WORD.to_owned());
        types.push(format!("*mut {WORD}"));
        body = format!("let mut rest: [{WORD}; {}] = [{}];", rest.len(), rest.join(", "));
    }
    // The symbol was compiled from this signature, and `rest` has room for the arguments and the result.
    body += &format!(
        "let first = runtime::call(&SITES, |context| unsafe {{ {symbol}(context, {}) }})?;
         ::core::result::Result::Ok({result})",
        words.join(", "),
    );
    let parameters: String = types.iter().map(|ty| format!(", _: {ty}")).collect();
    Crossing { symbol_parameters: format!("_: *const runtime::Context{parameters}"), body }
}

/// The type, by a path that no name of the user's can hide.
pub fn rust_type(ty: &BoundaryType) -> String {
    match ty {
        BoundaryType::Tuple(parts) => tuple(parts.iter().map(rust_type)),
        scalar => format!("::core::primitive::{scalar}"),
    }
}

fn flatten(place: &str, ty: &BoundaryType, words: &mut Vec<String>) {
    let BoundaryType::Tuple(parts) = ty else {
        return words.push(format!("runtime::Word::to_word({place})"));
    };
    for (index, part) in parts.iter().enumerate() {
        flatten(&format!("{place} .{index}"), part, words);
    }
}

fn unflatten(ty: &BoundaryType, words_read: &mut usize) -> String {
    if let BoundaryType::Tuple(parts) = ty {
        return tuple(parts.iter().map(|part| unflatten(part, words_read)));
    }
    let word = words_read.checked_sub(1).map_or("first".to_owned(), |index| format!("rest[{index}]"));
    *words_read += 1;
    format!("runtime::Word::from_word({word})")
}

fn tuple(parts: impl Iterator<Item = String>) -> String {
    format!("({})", parts.map(|part| part + ",").collect::<String>())
}
