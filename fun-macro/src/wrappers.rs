//! The Rust for a program without errors.
//!
//! All that is unsafe stands in a private module, where the user's names cannot reach it. The rest stands
//! in the user's scope:
//!
//! ```text
//! const _: () = assert!(the build script has made the library);
//! mod fun_<hash> { extern block; SITES; fn call0(…) -> Result<T, Error> }
//! pub fn f(…) -> T { or_panic(fun_<hash>::call0(…)) }
//! pub fn try_f(…) -> Result<T, Error> { fun_<hash>::call0(…) }
//! ```
//!
//! Most of rustc's lints pass over what another crate's macro makes. Those get no `allow` here, which would
//! be an error in a crate that forbids the lint.

use crate::origin::Origin;
use crate::rust;
use crate::words::{Crossing, crossing, rust_type};
use fun_compiler::package::Names;
use fun_compiler::{Checked, Export, abi, rust_name};
use proc_macro::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

const NO_SCRIPT: &str = "this package's build script does not compile its Fun. Add `fun-build` to \
    `[build-dependencies]`, and put `fn main() { fun_build::build(); }` in `build.rs`, beside `Cargo.toml`.";

const NOT_SEEN: &str = "the build script has not seen this Fun program. If its folder is new, touch \
    `build.rs`. If it is outside the package, name its folder with `fun_build::Build::source_dir`. If \
    another macro puts it together, write it out: a program cannot use the `$` variables of `macro_rules!`.";

const ALLOW: &str = "#[allow(clippy::all, clippy::pedantic, clippy::nursery)]";

pub struct Wrappers<'a> {
    /// The path of `fun-runtime`, under whatever name the user's crate has it.
    pub runtime: TokenStream,
    pub program: &'a Checked,
    pub origin: Origin<'a>,
    pub names: Names,
    pub script_variable: String,
}

impl Wrappers<'_> {
    pub fn expand(&self) -> TokenStream {
        if self.program.exports.is_empty() {
            return TokenStream::new();
        }
        let mut code = TokenStream::from_iter([self.script_check(), self.module()]);
        // Without a script the build fails, and `inventory` could add a warning that the script prevents.
        let has_script = std::env::var_os(&self.script_variable).is_some();
        for (index, export) in self.program.exports.iter().enumerate() {
            code.extend([self.functions(index, export)]);
            code.extend(has_script.then(|| self.registration(index, export)));
        }
        code
    }

    fn module(&self) -> TokenStream {
        let library = &self.names.library;
        let (mut symbols, mut calls) = (String::new(), String::new());
        for (index, export) in self.program.exports.iter().enumerate() {
            let Crossing { symbol_parameters, body } = crossing(export, &format!("symbol{index}"));
            symbols += &format!(
                "#[link_name = {:?}] pub(super) fn symbol{index}({symbol_parameters}) -> runtime::Pair;",
                abi::export_symbol(library, &export.name),
            );
            let parameters: String = (export.parameters.iter().enumerate())
                .map(|(index, parameter)| format!("argument{index}: {},", rust_type(&parameter.ty)))
                .collect();
            calls += &format!(
                "#[inline(always)]
                 pub(super) fn call{index}({parameters}) -> ::core::result::Result<{}, Error> {{ {body} }}",
                rust_type(&export.result),
            );
        }
        let sites: Vec<String> =
            self.program.sites.iter().map(|(_, &site)| format!("{:?}", self.origin.line(site))).collect();
        let items = format!(
            "::{{__private as runtime, Error}};
             #[link(name = {library:?}, kind = \"static\")] unsafe extern \"C\" {{ {symbols} }}
             pub(super) static SITES: [runtime::Site; {}] = [{}];
             {calls}",
            sites.len(),
            sites.join(", "),
        );
        let items = TokenStream::from_iter([rust("pub(super) use"), self.runtime.clone(), rust(&items)]);
        let mut module = rust(&format!("#[doc(hidden)] {ALLOW} mod {library}"));
        module.extend([TokenTree::from(Group::new(Delimiter::Brace, items))]);
        module
    }

    /// A constant, not an error of the macro's own, because an editor expands the macro at each
    /// keystroke but runs the build script only when a file is saved.
    fn script_check(&self) -> TokenStream {
        rust(&format!(
            "{ALLOW} const _: () = {{
                use ::core::option::Option::{{None, Some}};
                let __fun_problem = match (::core::option_env!({:?}), ::core::option_env!({:?})) {{
                    (Some(__fun_problem), _) => __fun_problem,
                    (None, Some(_)) => {NOT_SEEN:?},
                    (None, None) => {NO_SCRIPT:?},
                }};
                ::core::assert!(__fun_problem.is_empty(), \"{{}}\", __fun_problem);
            }};",
            self.names.variable, self.script_variable,
        ))
    }

    fn functions(&self, index: usize, export: &Export) -> TokenStream {
        let module = &self.names.library;
        let Parameters { declared, arguments, preamble } = Parameters::of(export);
        let call = format!("{module}::call{index}({arguments})");
        let (name, try_name) = (rust_name(&export.name), format!("try_{}", export.name));
        let result = rust_type(&export.result);
        let panics = format!(" # Panics\n\n If the Fun code traps. `{try_name}` returns the error instead.");
        let errors = " # Errors\n\n If the Fun code traps. All that the call held is then released.";
        TokenStream::from_iter([
            self.head(export, &name, &panics, "#[track_caller]"),
            rust(&format!("({declared}) -> {result} {{ {preamble} {module}::runtime::or_panic({call}) }}")),
            self.head(export, &try_name, errors, ""),
            rust(&format!("({declared}) -> ::core::result::Result<{result},")),
            self.runtime.clone(),
            rust(&format!("::Error> {{ {preamble} {call} }}")),
        ])
    }

    /// A function up to its name, which is raw in case it is a keyword, and leads to the Fun definition.
    fn head(&self, export: &Export, name: &str, section: &str, attributes: &str) -> TokenStream {
        let summary = export.docs.is_empty().then(|| format!(" Calls the Fun definition `{}`.", export.name));
        let docs = export.docs.iter().chain(&summary).map(String::as_str).chain(["", section]);
        let docs: String = docs.map(|text| format!("#[doc = {text:?}]")).collect();
        let mut head = rust(&format!("{docs} {ALLOW} #[inline] {attributes} {} fn", export.visibility));
        let span = Span::call_site().located_at(self.origin.ends(export.span).0);
        head.extend([TokenTree::from(Ident::new_raw(name, span))]);
        head
    }

    fn registration(&self, index: usize, export: &Export) -> TokenStream {
        let module = &self.names.library;
        let types: Vec<String> = export.parameters.iter().map(|parameter| parameter.ty.to_string()).collect();
        let signature = format!("fn({}) -> {}", types.join(", "), export.result);
        let submission = format!(
            "::__private::submit! {{ unsafe {{ {module}::runtime::Registration::new(
                {:?}, ::core::module_path!(), {signature:?}, {module}::symbol{index} as *const (), &{module}::SITES,
            ) }} }}",
            export.name,
        );
        TokenStream::from_iter([self.runtime.clone(), rust(&submission)])
    }
}

/// A parameter cannot have the name of a constant or a static in scope, and macros have no hygiene
/// against those. So `n` is `n` in the documentation alone, and `n_` in the code.
#[derive(Default)]
struct Parameters {
    declared: String,
    arguments: String,
    preamble: String,
}

impl Parameters {
    fn of(export: &Export) -> Self {
        let mut parameters = Self::default();
        let mut taken = std::collections::BTreeSet::new();
        for parameter in &export.parameters {
            let mut name = format!("{}_", parameter.name);
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            let ty = rust_type(&parameter.ty);
            let is_shown = parameter.name != "_" && rust_name(&parameter.name) == parameter.name;
            if is_shown && !parameter.name.ends_with('_') {
                let shown = &parameter.name;
                parameters.declared += &format!("#[cfg(doc)] r#{shown}: {ty}, #[cfg(not(doc))] ");
                parameters.preamble += &format!("#[cfg(doc)] let {name} = r#{shown};");
            }
            parameters.declared += &format!("{name}: {ty},");
            parameters.arguments += &format!("{name},");
        }
        parameters
    }
}
