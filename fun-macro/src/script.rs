//! The check that the build script has compiled a program, and the reason if it has not.

use crate::functions::ALLOW;
use crate::rust;
use crate::tokens::Tokens;
use fun_compiler::package::VERSION;
use fun_compiler::syntax::{TokenKind, lex};
use proc_macro::{Span, TokenStream};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

const NO_SCRIPT: &str = "this package's build script does not compile its Fun. Add `fun-build` to \
    `[build-dependencies]`, and put `fn main() { fun_build::build(); }` in `build.rs`, beside `Cargo.toml`.";

const NOT_SEEN: &str = "the build script has not seen this Fun program";

const PUT_TOGETHER: &str = "write it out, or make its text with `fun_build::Build::generated`: a program \
    cannot use the `$` variables of `macro_rules!`.";

/// What the build script leaves for the macro.
pub struct Script<'a> {
    /// Is set if the script has run.
    pub variable: String,
    /// Is set if it has seen this program.
    pub program_variable: String,
    /// The folder of the package.
    pub root: &'a Path,
}

impl Script<'_> {
    pub fn has_run(&self) -> bool {
        env::var_os(&self.variable).is_some()
    }

    /// A constant, not an error of the macro's own, because an editor expands the macro at each
    /// keystroke but runs the build script only when a file is saved.
    pub fn check(&self, tokens: &Tokens) -> TokenStream {
        let is_seen = env::var_os(&self.program_variable).is_some();
        let reason = if is_seen { NOT_SEEN.to_owned() } else { self.why_unseen(tokens) };
        rust(&format!(
            "{ALLOW} const _: () = {{
                use ::core::option::Option::{{None, Some}};
                let __fun_problem = match (::core::option_env!({:?}), ::core::option_env!({:?})) {{
                    (Some(__fun_problem), _) => __fun_problem,
                    (None, Some(_)) => {reason:?},
                    (None, None) => {NO_SCRIPT:?},
                }};
                ::core::assert!(__fun_problem.is_empty(), \"{{}}\", __fun_problem);
            }};",
            self.program_variable, self.variable,
        ))
    }

    fn why_unseen(&self, tokens: &Tokens) -> String {
        if env::var(&self.variable).is_ok_and(|version| version != VERSION) {
            return format!(
                "`fun-runtime` is of version {VERSION}, and `fun-build` of another. Give both the same \
                 version in `Cargo.toml`."
            );
        }
        if is_put_together(tokens) {
            return format!("{NOT_SEEN}, which a macro puts together. So {PUT_TOGETHER}");
        }
        let file = tokens.spans.first().and_then(|span| span.local_file()?.canonicalize().ok());
        if let Some(problem) = file.as_ref().and_then(|file| stray_character(file, tokens)) {
            return format!("the build script has skipped this Fun program, because {problem}");
        }
        let is_in = |file: &Path, folder: &Path| folder.canonicalize().is_ok_and(|it| file.starts_with(it));
        let output = env::var_os("OUT_DIR").map(PathBuf::from);
        match file {
            Some(file) if output.is_some_and(|output| is_in(&file, &output)) => format!(
                "{NOT_SEEN}. Write `{}` before calling `fun_build`, and name its folder with \
                 `fun_build::Build::source_dir`.",
                file.display(),
            ),
            Some(file) if !is_in(&file, self.root) => format!(
                "{NOT_SEEN}, because `{}` is outside the package. Name its folder with \
                 `fun_build::Build::source_dir`.",
                file.display(),
            ),
            _ => format!(
                "{NOT_SEEN}. If its file is new, touch `build.rs`. If its folder is hidden or holds another \
                 package, name it with `fun_build::Build::source_dir`. If a macro puts it together, \
                 {PUT_TOGETHER}"
            ),
        }
    }
}

/// rustc reports a character such as a no-break space, and then gives the macro what was probably meant.
fn stray_character(file: &Path, tokens: &Tokens) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    let start_of = |line: usize| text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let block: Range<usize> =
        start_of(tokens.spans.first()?.line())..start_of(tokens.spans.last()?.end().line() + 1);
    lex(&text).into_iter().find_map(|token| match (token.kind, token.span.start as usize) {
        (TokenKind::Invalid(problem), start)
            if block.contains(&start) && !text.as_bytes()[start].is_ascii() =>
        {
            Some(problem)
        }
        _ => None,
    })
}

/// Whether the tokens are known to come from several places.
fn is_put_together(tokens: &Tokens) -> bool {
    let place = |span: &Span| (span.line(), span.column());
    let is_break = |pair: &[Span]| place(&pair[0]) > place(&pair[1]) || pair[0].file() != pair[1].file();
    tokens.has_fragments || tokens.spans.windows(2).any(is_break)
}
