//! The Rust functions that call the symbols of exports and shims with words.

use crate::types::{Word, commas, numbered, tuple};
use fun_compiler::abi::{self, REGISTER_WORDS};
use std::collections::HashMap;

pub const WORD: &str = "::core::primitive::u64";

pub struct Entries<'a> {
    library: &'a str,
    has_externs: bool,
    numbers: HashMap<String, usize>,
    symbols: String,
    functions: String,
}

impl<'a> Entries<'a> {
    pub fn new(library: &'a str, has_externs: bool) -> Self {
        Self {
            library,
            has_externs,
            numbers: HashMap::new(),
            symbols: String::new(),
            functions: String::new(),
        }
    }

    /// The `n` of `symbol{n}`, and of `unsafe fn entry{n}(words…) -> Result<(words…), Error>`, in which a
    /// counted word is a handle.
    pub fn number(&mut self, name: &str, parameters: &[Word], results: &[Word]) -> usize {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        let number = self.numbers.len();
        self.numbers.insert(name.to_owned(), number);

        let names = numbered("word", parameters.len());
        let handles =
            || names.iter().zip(parameters).filter(|(_, word)| **word == Word::Counted).map(|(name, _)| name);
        let mut body: String =
            handles().map(|name| format!("let ({name}, {name}_) = ({name}.word(), {name});")).collect();
        let mut words = names.clone();
        let mut rest = words.split_off(words.len().min(REGISTER_WORDS));
        rest.resize(rest.len().max(results.len().saturating_sub(1)), "0".to_owned());
        let mut types = vec![WORD.to_owned(); words.len()];
        if !rest.is_empty() {
            words.resize(REGISTER_WORDS, "0".to_owned());
            words.push("rest".to_owned());
            types.resize(REGISTER_WORDS, WORD.to_owned());
            types.push(format!("*mut {WORD}"));
            body += &format!("let mut rest: [{WORD}; {}] = [{}];", rest.len(), commas(&rest));
            body += &format!("let rest = (&raw mut rest).cast::<{WORD}>();");
        }
        if self.has_externs {
            body += "runtime::set_externs(&EXTERNS);";
        }
        // The symbol was compiled from this signature, and `rest` has room for the arguments and the result.
        let export = format!("|context| symbol{number}(context, {})", commas(words));
        let result = tuple(results.iter().enumerate().map(|(index, &word)| {
            take(
                word,
                &index.checked_sub(1).map_or("first".to_owned(), |index| format!("*rest.add({index})")),
            )
        }));
        let inline = if parameters.iter().chain(results).all(|&word| word == Word::Plain) {
            body += &format!(
                "let first = runtime::call(&SITES, {export})?; ::core::result::Result::Ok({result})"
            );
            "inline(always)"
        } else {
            let given = commas(handles().map(|name| format!("{name}_")));
            body += &format!("runtime::call_with_handles(&SITES, [{given}], {export}, |first| {result})");
            "inline"
        };

        self.symbols += &format!(
            "#[link_name = {:?}] pub(super) fn symbol{number}(_: *const runtime::Context, {}) -> runtime::Pair;",
            abi::export_symbol(self.library, name),
            commas(types.iter().map(|ty| format!("_: {ty}"))),
        );
        self.functions += &format!(
            "#[{inline}] unsafe fn entry{number}({}) -> {} {{ unsafe {{ {body} }} }}",
            commas(names.iter().zip(parameters).map(|(name, &word)| format!("{name}: {}", word_type(word)))),
            fallible(&tuple(results.iter().map(|&word| word_type(word)))),
        );
        number
    }

    pub fn items(&self) -> String {
        let Self { library, symbols, functions, .. } = self;
        format!(
            "#[link(name = {library:?}, kind = \"static\")] unsafe extern \"C\" {{ {symbols} }} {functions}"
        )
    }
}

/// Makes Rust the owner of a word that Fun has given it.
pub fn take(word: Word, bits: &str) -> String {
    if word == Word::Counted { format!("runtime::Handle::from_word({bits})") } else { bits.to_owned() }
}

pub fn fallible(ty: &str) -> String {
    format!("::core::result::Result<{ty}, runtime::Error>")
}

fn word_type(word: Word) -> &'static str {
    if word == Word::Counted { "runtime::Handle" } else { WORD }
}
