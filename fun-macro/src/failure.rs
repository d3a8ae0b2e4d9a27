//! The Rust for a program with errors: those errors, and none for the uses of what it would have defined.
//!
//! rustc keeps quiet about a name that a module with a `compile_error!` lacks, and about each use of an import
//! that failed. The first is not enough in the body of a function, so the names are imported as well:
//!
//! ```text
//! compile_error!("…");
//! mod fun_failed_0 { compile_error!("…"); }    // shown once, since it is the same error
//! pub use fun_failed_0::{f, try_f, Tree, TreeView};
//! ```

use crate::rust;
use crate::tokens::Tokens;
use crate::types::{commas, raw};
use crate::wrappers::braces;
use fun_compiler::package::Package;
use fun_compiler::syntax::{Token, TokenKind, lex};
use proc_macro::TokenStream;
use std::collections::BTreeSet;
use std::fs::File;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Both keep the errors quick: rustc searches every crate for each import that fails.
const MOST_NAMES: usize = 64;
const LONGEST_TEXT: usize = 256 << 10;

pub fn expand(errors: Vec<TokenStream>, tokens: &Tokens, package: &mut Package<File>) -> TokenStream {
    static FAILURES: AtomicUsize = AtomicUsize::new(0);
    let mut declared = declarations(&tokens.list);
    for path in package.paths_named.clone() {
        let is_short = path.metadata().is_ok_and(|it| it.is_file() && it.len() <= LONGEST_TEXT as u64);
        if is_short && let Ok((_, text)) = package.text(&path) {
            declared.extend(declarations(&lex(&text)));
        }
    }
    let module = format!("fun_failed_{}", FAILURES.fetch_add(1, Ordering::Relaxed));
    let first = errors.first().cloned().unwrap_or_default();
    let import = format!("pub use {module}::{{{}}};", commas(rust_names(&declared)));
    errors.into_iter().chain([rust(&format!("mod {module}")), braces(first), rust(&import)]).collect()
}

enum Declared {
    Definition { name: String, is_public: bool },
    Type(String),
}

/// It goes by tokens alone, since the program may not parse.
fn declarations(tokens: &[Token]) -> Vec<Declared> {
    let (mut found, mut depth, mut modifier) = (Vec::new(), 0_usize, "");
    for pair in tokens.windows(2) {
        match (&pair[0].kind, &pair[1].kind) {
            (TokenKind::Punct('(' | '[' | '{'), _) => depth += 1,
            (TokenKind::Punct(')' | ']' | '}'), _) => depth = depth.saturating_sub(1),
            (TokenKind::Word(word), next) if depth == 0 => {
                if let TokenKind::Word(name) | TokenKind::RawWord(name) = next
                    && name != "_"
                {
                    match (modifier, word.as_str()) {
                        (_, "data" | "codata") => found.push(Declared::Type(name.clone())),
                        ("extern", _) => {}
                        (_, "def") => {
                            found.push(Declared::Definition {
                                name: name.clone(),
                                is_public: modifier == "pub",
                            });
                        }
                        _ => {}
                    }
                }
                modifier = word;
            }
            _ => {}
        }
    }
    found
}

/// What the program would probably give its scope, the functions first.
fn rust_names(declared: &[Declared]) -> BTreeSet<String> {
    let has_public = declared.iter().any(|it| matches!(it, Declared::Definition { is_public: true, .. }));
    let (mut functions, mut types) = (Vec::new(), Vec::new());
    for declaration in declared {
        match declaration {
            Declared::Definition { name, is_public } if *is_public == has_public && name != "main" => {
                functions.extend([raw(name), format!("try_{name}")]);
            }
            Declared::Type(name) if has_public => types.extend([raw(name), format!("{name}View")]),
            Declared::Definition { .. } | Declared::Type(_) => {}
        }
    }
    functions.into_iter().chain(types).take(MOST_NAMES).collect()
}
