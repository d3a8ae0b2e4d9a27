//! One expansion: the program is checked, and becomes its errors or its wrappers.

use crate::origin::{Origin, error};
use crate::script::Script;
use crate::tokens::Tokens;
use crate::wrappers::Wrappers;
use crate::{failure, rust};
use fun_compiler::package::{Included, Package, System};
use fun_compiler::{Input, Severity};
use proc_macro::TokenStream;
use std::path::Path;
use std::{env, fs};

const USAGE: &str = "expected a path in quotes, as in `include_fun!(\"src/rules.fun\")`, \
    or `generated` and a name in quotes";

#[derive(Clone, Copy)]
pub enum Form {
    Block,
    Include,
}

/// The first tree of `input` is the path of the runtime.
pub fn expand(form: Form, input: TokenStream) -> TokenStream {
    let mut trees = input.into_iter();
    let runtime = trees.next().into_iter().collect();
    let tokens = Tokens::new(trees);
    try_expand(form, runtime, &tokens).unwrap_or_else(|message| error(tokens.ends(tokens.whole()), &message))
}

fn try_expand(form: Form, runtime: TokenStream, tokens: &Tokens) -> Result<TokenStream, String> {
    let mut package =
        Package::new(System { variable: env::var_os, canonicalize: fs::canonicalize, open: fs::File::open })?;
    let input = match form {
        Form::Block => Input::tokens(tokens.list.clone()),
        Form::Include => package.include(&Included::parse(&tokens.list).ok_or(USAGE)?)?,
    };
    let program = match package.check(input) {
        Ok(program) => program,
        // Warnings are the build script's to show.
        Err(rejected) => {
            let origin = Origin { tokens, sources: &rejected.sources };
            let errors = rejected.diagnostics.iter().filter(|found| found.severity == Severity::Error);
            let errors = errors.map(|error| origin.report(error)).collect();
            return Ok(failure::expand(errors, tokens, &mut package));
        }
    };
    let names = package.names(&program);
    let wrappers = Wrappers {
        runtime,
        program: &program,
        origin: Origin { tokens, sources: &program.sources },
        script: Script {
            variable: package.script_variable(),
            program_variable: names.variable.clone(),
            root: &package.root,
        },
        names,
    };
    let files = package.paths_named.iter().filter(|path| path.is_file()).filter_map(|path| dependency(path));
    Ok(files.chain([wrappers.expand()]).collect())
}

/// Makes rustc, and so Cargo, know that the crate depends on the file.
fn dependency(path: &Path) -> Option<TokenStream> {
    Some(rust(&format!("const _: &[::core::primitive::u8] = ::core::include_bytes!({:?});", path.to_str()?)))
}
