//! The Rust for a program without errors.
//!
//! All that is unsafe stands in a private module, where the user's names cannot reach it. The rest stands
//! in the user's scope:
//!
//! ```text
//! const _: () = assert!(the build script has made the library);
//! mod fun_<hash> { extern block; SITES; the types; fn call0(…) -> Result<T, Error> }
//! pub use fun_<hash>::{Expr, ExprView};
//! impl fun_<hash>::_Externs for fun_<hash>::_Program { fn extern0(x: i64) { log(x) } }
//! pub fn f(…) -> T { or_panic(fun_<hash>::call0(…)) }
//! pub fn try_f(…) -> Result<T, Error> { fun_<hash>::call0(…) }
//! ```
//!
//! Most of rustc's lints pass over what another crate's macro makes. Those get no `allow` here, which would
//! be an error in a crate that forbids the lint.

use crate::entries::{Entries, fallible};
use crate::functions::{ALLOW, Head, twin_attributes};
use crate::origin::{Origin, error};
use crate::script::Script;
use crate::types::{Form, Type, Types, Word, commas, numbered, tuple};
use crate::words::Words;
use crate::{declarations, rust};
use fun_compiler::package::Names;
use fun_compiler::{Checked, Export, rust_name};
use proc_macro::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

pub struct Wrappers<'a> {
    /// The path of `fun-runtime`, under whatever name the user's crate has it.
    pub runtime: TokenStream,
    pub program: &'a Checked,
    pub origin: Origin<'a>,
    pub names: Names,
    pub script: Script<'a>,
}

impl Wrappers<'_> {
    pub fn expand(&self) -> TokenStream {
        if self.program.exports.is_empty() {
            return TokenStream::new();
        }
        let (library, interface) = (&self.names.library, &self.program.interface);
        let types = Types::of(interface);
        let mut words = Words::new(&types, Entries::new(library, !interface.externs.is_empty()));
        let mut inside = match declarations::items(&mut words) {
            Ok(items) => items,
            Err((declaration, reason)) => return error(self.origin.ends(declaration.span), &reason),
        };
        let mut outside = self.externs(&mut words, &mut inside);
        for declaration in &interface.declarations {
            let (visibility, names) = (&declaration.visibility, commas(declarations::names(declaration)));
            outside
                .extend([rust(&format!("{ALLOW} #[doc(inline)] {visibility} use {library}::{{{names}}};"))]);
        }
        // Without a script the build fails, and `inventory` could add a warning that the script prevents.
        let has_script = self.script.has_run();
        for (index, export) in self.program.exports.iter().enumerate() {
            let (parameters, result) =
                (types.read_all(&export.parameters, &[]), types.read(&export.result, &[]));
            inside += &call(&mut words, index, export, &parameters, &result);
            outside.extend([self.functions(&types, index, export, &parameters, &result)]);
            let symbol =
                words.entries.number(&export.name, &Type::Tuple(parameters).words(), &result.words());
            outside.extend(has_script.then(|| self.registration(symbol, export)));
        }
        inside += &(words.entries.items() + &words.callers);
        TokenStream::from_iter([self.script.check(self.origin.tokens), self.module(&inside), outside])
    }

    fn module(&self, items: &str) -> TokenStream {
        let sites: Vec<String> =
            self.program.sites.iter().map(|(_, &site)| format!("{:?}", self.origin.line(site))).collect();
        let items = format!(
            "::__private as runtime;
             use ::core::{{clone::Clone as _, convert::From as _, iter::{{IntoIterator as _, Iterator as _}}}};
             pub(super) static SITES: [runtime::Site; {}] = [{}]; {items}",
            sites.len(),
            sites.join(", "),
        );
        let items = TokenStream::from_iter([rust("pub(super) use"), self.runtime.clone(), rust(&items)]);
        TokenStream::from_iter([rust(&format!("{ALLOW} mod {}", self.names.library)), braces(items)])
    }

    /// The module cannot name a function that is local to a body, so it gets them all through a trait.
    fn externs(&self, words: &mut Words, inside: &mut String) -> TokenStream {
        let (types, library, externs) = (words.types, &self.names.library, &self.program.interface.externs);
        let (mut required, mut table, mut functions) = (String::new(), String::new(), TokenStream::new());
        for (index, function) in externs.iter().enumerate() {
            let (parameters, result) =
                (types.read_all(&function.parameters, &[]), types.read(&function.result, &[]));
            let names = numbered(&format!("{library}_"), parameters.len());
            let [own_head, head] = ["self", library].map(|home| {
                let owned = |ty| types.spelling(home).of(ty, Form::Owned);
                let declared =
                    commas(names.iter().zip(&parameters).map(|(name, ty)| format!("{name}: {}", owned(ty))));
                format!("fn extern{index}({declared}) -> {}", owned(&result))
            });
            required += &(own_head + ";");
            let call = |arguments: &str| format!("<_Program as _Externs>::extern{index}({arguments})");
            table += &format!("|words| {},", words.callback(call, &parameters, &result, Form::Owned));

            let mut body = format!("r#{}{}", rust_name(&function.name), tuple(&names));
            if let Type::Function(..) = result {
                body = format!("{library}::runtime::Argument::convert({body})");
            }
            functions.extend([
                rust(&format!("#[inline] {head}")),
                braces(placed(rust(&body), self.at(function.span))),
            ]);
        }
        *inside += &format!("pub(super) static EXTERNS: [runtime::Extern; {}] = [{table}];", externs.len());
        if externs.is_empty() {
            return TokenStream::new();
        }
        *inside += &format!("pub(super) struct _Program {{}} pub(super) trait _Externs {{ {required} }}");
        TokenStream::from_iter([
            rust(&format!("{ALLOW} impl {library}::_Externs for {library}::_Program")),
            braces(functions),
        ])
    }

    fn functions(
        &self,
        types: &Types,
        index: usize,
        export: &Export,
        parameters: &[Type],
        result: &Type,
    ) -> TokenStream {
        let (module, name) = (&self.names.library, &export.name);
        let Head { public, preamble, arguments, .. } =
            Head::new(types.spelling(module), "", &export.parameters, parameters, Form::Lent);
        let call = format!("{module}::call{index}({arguments})");
        let result = types.spelling(module).of(result, Form::Owned);
        let [panicking, trying] =
            twin_attributes(&export.docs, &format!("Calls the Fun definition `{name}`."), name);
        // The name is raw in case it is a keyword, and leads to the Fun definition.
        let head = |attributes: String, name: String| {
            let mut head = rust(&format!("{attributes} {ALLOW} {} fn", export.visibility));
            head.extend([TokenTree::from(Ident::new_raw(&name, self.at(export.span)))]);
            head
        };
        TokenStream::from_iter([
            head(panicking, rust_name(name)),
            rust(&format!("{public} -> {result} {{ {preamble} {module}::runtime::or_panic({call}) }}")),
            head(trying, format!("try_{name}")),
            rust(&format!("{public} -> ::core::result::Result<{result},")),
            self.runtime.clone(),
            rust(&format!("::Error> {{ {preamble} {call} }}")),
        ])
    }

    fn registration(&self, symbol: usize, export: &Export) -> TokenStream {
        let module = &self.names.library;
        let signature = export.signature();
        let submission = format!(
            "::__private::submit! {{ unsafe {{ {module}::runtime::Registration::new(
                {:?}, ::core::module_path!(), {signature:?}, {module}::symbol{symbol} as *const (), &{module}::SITES,
                &{module}::EXTERNS,
            ) }} }}",
            export.name,
        );
        TokenStream::from_iter([self.runtime.clone(), rust(&submission)])
    }

    fn at(&self, span: fun_compiler::Span) -> Span {
        Span::call_site().located_at(self.origin.ends(span).0)
    }
}

/// `call{index}`, and the plain C function if the export has one.
fn call(words: &mut Words, index: usize, export: &Export, parameters: &[Type], result: &Type) -> String {
    let types = words.types;
    let head = Head::new(types.spelling("self"), "", &export.parameters, parameters, Form::Lent).private;
    let is_plain = parameters.iter().chain([result]).flat_map(Type::words).all(|word| word == Word::Plain);
    let mut code = format!(
        "#[{}] pub(super) fn call{index}{head} -> {} {{ {} }}",
        if is_plain { "inline(always)" } else { "inline" },
        fallible(&types.owned(result)),
        words.call(&export.name, None, parameters, Form::Lent, result),
    );
    if export.no_mangle {
        // C can pass any number for a `char`.
        let (declared, arguments): (Vec<_>, Vec<_>) =
            (numbered("argument", parameters.len()).into_iter().zip(parameters))
                .map(|(name, ty)| match ty {
                    Type::Scalar(scalar) if scalar == "char" => {
                        (format!("{name}: ::core::primitive::u32"), format!("runtime::char_or_abort({name})"))
                    }
                    _ => (format!("{name}: {}", types.owned(ty)), name),
                })
                .unzip();
        code += &format!(
            "#[unsafe(export_name = {:?})] extern \"C\" fn plain{index}({}) -> {} {{ runtime::or_abort(call{index}({})) }}",
            export.name,
            commas(declared),
            types.owned(result),
            commas(arguments),
        );
    }
    code
}

pub fn braces(tokens: TokenStream) -> TokenStream {
    TokenTree::from(Group::new(Delimiter::Brace, tokens)).into()
}

fn placed(tokens: TokenStream, span: Span) -> TokenStream {
    let place = |mut tree: TokenTree| {
        if let TokenTree::Group(group) = &tree {
            tree = Group::new(group.delimiter(), placed(group.stream(), span)).into();
        }
        tree.set_span(span);
        tree
    };
    tokens.into_iter().map(place).collect()
}
