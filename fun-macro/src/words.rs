//! The Rust that takes values apart into words (*lowers* them), and puts them together (*lifts* them).
//!
//! It stands in `unsafe` blocks, in functions that return a `Result`. Each counted word is a handle from
//! the moment it is made until a call takes it, so nothing leaks when a conversion fails half way.

use crate::entries::{Entries, WORD, fallible, take};
use crate::types::{Form, Type, Types, Word, commas, numbered, raw, tuple};
use fun_compiler::interface::{ConstructorShims, DeclarationKind, Shims};
use std::collections::HashMap;

pub const OK: &str = "::core::result::Result::Ok";
pub const SOME: &str = "::core::option::Option::Some";
pub const NONE: &str = "::core::option::Option::None";

pub struct Words<'a> {
    pub types: &'a Types<'a>,
    pub entries: Entries<'a>,
    /// The statics through which Rust calls Fun's functions.
    pub callers: String,
    caller_numbers: HashMap<Type, usize>,
    variables: usize,
    /// Whether the code being written stands in a loop or a `match`, and whether it has lent a closure there.
    is_nested: bool,
    has_lent: bool,
}

impl<'a> Words<'a> {
    pub fn new(types: &'a Types<'a>, entries: Entries<'a>) -> Self {
        let (callers, caller_numbers) = Default::default();
        Self { types, entries, callers, caller_numbers, variables: 0, is_nested: false, has_lent: false }
    }

    /// The body of a function that calls `name` with its parameters `argument0`, `argument1`, …, after
    /// the handle `receiver` if there is one.
    pub fn call(
        &mut self,
        name: &str,
        receiver: Option<&str>,
        parameters: &[Type],
        form: Form,
        result: &Type,
    ) -> String {
        let outer = (std::mem::take(&mut self.is_nested), std::mem::take(&mut self.has_lent));
        let mut code = String::new();
        let arguments = tuple(numbered("argument", parameters.len()));
        let mut parameters = Type::Tuple(parameters.to_vec());
        let mut words = self.lower(&mut code, &arguments, &parameters, form);
        if let Some(receiver) = receiver {
            words.insert(0, receiver.to_owned());
            parameters = Type::Tuple(vec![COUNTED, parameters]);
        }
        let value = self.enter(name, &parameters, &words, result);
        let lent = if self.has_lent { "let mut lent = runtime::Lent::new();" } else { "" };
        (self.is_nested, self.has_lent) = outer;
        format!("{lent} unsafe {{ {code} {OK}({value}) }}")
    }

    /// The body of a callback, whose arguments are at `words`.
    pub fn callback(
        &mut self,
        function: impl Fn(&str) -> String,
        parameters: &[Type],
        result: &Type,
        form: Form,
    ) -> String {
        let kinds: Vec<Word> = parameters.iter().flat_map(Type::words).collect();
        let words = self.fresh_names(kinds.len());
        let taken =
            tuple(kinds.iter().enumerate().map(|(index, &word)| take(word, &format!("*words.add({index})"))));
        let mut rest = words.iter();
        let arguments = commas(parameters.iter().map(|ty| self.lift(&mut rest, ty)));
        let mut code = format!("let {} = {taken}; let result = {};", tuple(&words), function(&arguments));
        let word = self.lower_to_one(&mut code, "result", result, form);
        format!("unsafe {{ {code} runtime::reply({word}) }}")
    }

    /// An expression for the result of a call with words that have been lowered.
    pub fn enter(&mut self, name: &str, parameters: &Type, words: &[String], result: &Type) -> String {
        let number = self.entries.number(name, &parameters.words(), &result.words());
        let results = self.fresh_names(result.words().len());
        let value = self.lift(&mut results.iter(), result);
        format!("{{ let {} = entry{number}({})?; {value} }}", tuple(&results), commas(words))
    }

    /// Appends statements that consume `value`, and gives the variables that then hold its words.
    fn lower(&mut self, code: &mut String, value: &str, ty: &Type, form: Form) -> Vec<String> {
        let word = match ty {
            Type::Tuple(parts) => {
                let names = self.fresh_names(parts.len());
                *code += &format!("let {} = {value};", tuple(&names));
                return names
                    .iter()
                    .zip(parts)
                    .flat_map(|(name, part)| self.lower(code, name, part, form))
                    .collect();
            }
            Type::Slice { is_mutable, .. } => {
                let (words, address) =
                    (self.fresh_names(2), if *is_mutable { "as_mut_ptr" } else { "as_ptr" });
                *code += &format!("let {} = {value}.len() as {WORD};", words[1]);
                *code += &format!("let {} = {value}.{address}() as {WORD};", words[0]);
                return words;
            }
            Type::Parameter(..) => return self.lower(code, value, &ty.concrete(), Form::Owned),
            Type::Scalar(_) => format!("runtime::Word::to_word({value})"),
            Type::Enumeration(position, _) => format!("number{position}({value})"),
            Type::String => format!("runtime::string(&{value})?"),
            Type::Handle(..) => format!("{value}.handle"),
            Type::Option(content) => {
                let some = self.nested(|this, code| {
                    let words = this.lower(code, "value", content, form);
                    this.make(ty, 1, content, &words)
                });
                format!("match {value} {{ {NONE} => runtime::Handle::constant(0), {SOME}(value) => {some} }}")
            }
            Type::List(element) => {
                let list = self.fresh();
                let longer = self.nested(|this, code| {
                    let mut words = this.lower(code, "value", element, form);
                    words.push(list.clone());
                    this.make(ty, 1, &Type::Tuple(vec![(**element).clone(), ty.clone()]), &words)
                });
                format!(
                    "{{ let mut {list} = runtime::Handle::constant(0);
                     for value in {value}.into_iter().rev() {{ {list} = {longer}; }} {list} }}"
                )
            }
            Type::Array(element) => {
                let word = self.nested(|this, code| this.lower_to_one(code, "value", element, form));
                let cast = if self.is_byte(element) { "as ::core::primitive::u8" } else { "" };
                format!(
                    "{{ let mut elements = runtime::with_capacity({value}.len())?;
                     for value in {value} {{ elements.push(({word}) {cast}); }} runtime::array(elements)? }}"
                )
            }
            Type::Function(parameters, result) => {
                self.lower_function(code, value, ty, (parameters, result), form)
            }
        };
        let name = self.fresh();
        *code += &format!("let {name} = {word};");
        vec![name]
    }

    /// As an array's element or a callback's result.
    fn lower_to_one(&mut self, code: &mut String, value: &str, ty: &Type, form: Form) -> String {
        let words = self.lower(code, value, ty, form);
        match ty.concrete() {
            Type::Tuple(parts) if parts.is_empty() => "0_u64".to_owned(),
            Type::Tuple(_) => self.make(ty, 0, ty, &words),
            _ => words.concat(),
        }
    }

    fn lower_function(
        &mut self,
        code: &mut String,
        value: &str,
        ty: &Type,
        (parameters, result): (&[Type], &Type),
        form: Form,
    ) -> String {
        let Shims::Function { call, wrap: Some(wrap), .. } = self.types.shims(ty) else {
            panic!("macro: the checker gave no shim that wraps a {ty:?}")
        };
        let wrap = self.entries.number(wrap, &[Word::Counted], &[Word::Counted]);
        let function = |arguments: &str| match form {
            Form::Owned => format!("runtime::apply(&function, ({arguments}))?"),
            Form::Lent | Form::Kept => format!("function({arguments})"),
        };
        let is_closure = form != Form::Owned && matches!(result, Type::Function(..));
        let body =
            self.callback(function, parameters, result, if is_closure { Form::Kept } else { Form::Owned });
        let callback = format!("move |words: *const {WORD}| -> {} {{ {body} }}", fallible(WORD));
        let owned = format!("entry{wrap}(runtime::own({callback})?)?.0");
        if form == Form::Owned && call.is_some() {
            let caller = self.caller(ty);
            return format!(
                "match runtime::own_handle({value}, &{caller}) {{
                    {OK}(handle) => handle, ::core::result::Result::Err(function) => {owned} }}"
            );
        }
        *code += &format!("let function = {value};");
        if !self.types.may_borrow(ty, form) {
            return owned;
        }
        // It outlives the call, and the checker has found that the cell does not.
        if self.is_nested {
            self.has_lent = true;
            return format!("entry{wrap}(runtime::lend_among(&mut lent, {callback})?)?.0");
        }
        let name = self.fresh();
        *code += &format!("let {name} = &{callback};");
        format!("entry{wrap}(runtime::lend({name})?)?.0")
    }

    /// An expression for the owned form of the value whose words are next.
    fn lift(&mut self, words: &mut std::slice::Iter<String>, ty: &Type) -> String {
        let mut next = || words.next().expect("macro: a value lacks a word");
        match ty {
            Type::Tuple(parts) => tuple(parts.iter().map(|part| self.lift(words, part))),
            Type::Parameter(..) => self.lift(words, &ty.concrete()),
            Type::Slice { .. } => panic!("macro: the checker let a slice leave its call"),
            Type::Scalar(name) => {
                format!("<::core::primitive::{name} as runtime::Word>::from_word({})", next())
            }
            Type::Enumeration(position, _) => format!("numbered{position}({})", next()),
            Type::String => format!("runtime::text({})?", next()),
            Type::Handle(position, _) => {
                let name = raw(&self.types.declarations[*position].name);
                format!("self::{name} {{ handle: {}, arguments: ::core::marker::PhantomData }}", next())
            }
            Type::Function(..) => format!("runtime::function({}, &{})", next(), self.caller(ty)),
            Type::Option(content) => {
                let word = next();
                let value = self.fields(ty, 1, word, content);
                format!("if {word}.is_constant() {{ {NONE} }} else {{ {SOME}({value}) }}")
            }
            Type::List(element) => {
                let mut kinds = element.words();
                let head = self.fresh_names(kinds.len());
                kinds.push(Word::Counted);
                let number = self.entries.number(&self.constructor(ty, 1).fields, &[Word::Counted], &kinds);
                format!(
                    "{{ let (mut list, mut elements) = ({}, runtime::Vec::new());
                     while !list.is_constant() {{
                        let ({} tail,) = entry{number}(list)?; list = tail; runtime::push(&mut elements, {})?;
                     }} elements }}",
                    next(),
                    commas(&head),
                    self.lift(&mut head.iter(), element),
                )
            }
            Type::Array(element) => {
                let (stored, widened) = match element.words()[..] {
                    _ if self.is_byte(element) => ("::core::primitive::u8", format!("word as {WORD}")),
                    [Word::Plain] if !matches!(element.concrete(), Type::Tuple(_)) => {
                        (WORD, "word".to_owned())
                    }
                    _ => ("runtime::Handle", "word".to_owned()),
                };
                let value = match element.concrete() {
                    Type::Tuple(parts) if !parts.is_empty() => self.fields(element, 0, "word", element),
                    _ => self.lift(&mut [widened].iter(), element),
                };
                format!(
                    "{{ let words = runtime::elements::<{stored}>({})?;
                     let mut elements = runtime::with_capacity(words.len())?;
                     for word in words {{ elements.push({value}); }} elements }}",
                    next(),
                )
            }
        }
    }

    fn make(&mut self, ty: &Type, constructor: usize, fields: &Type, words: &[String]) -> String {
        let number =
            self.entries.number(&self.constructor(ty, constructor).make, &fields.words(), &[Word::Counted]);
        format!("entry{number}({})?.0", commas(words))
    }

    fn fields(&mut self, ty: &Type, constructor: usize, word: &str, fields: &Type) -> String {
        self.enter(&self.constructor(ty, constructor).fields, &COUNTED, &[word.to_owned()], fields)
    }

    fn constructor(&self, ty: &Type, position: usize) -> &'a ConstructorShims {
        let Shims::Data { constructors, .. } = self.types.shims(ty) else {
            panic!("macro: {ty:?} is not data")
        };
        constructors[position].as_ref().expect("macro: a constructor with fields has no shims")
    }

    fn caller(&mut self, ty: &Type) -> String {
        let ty = ty.concrete();
        if !self.caller_numbers.contains_key(&ty) {
            let (Shims::Function { call: Some(call), .. }, Type::Function(parameters, result)) =
                (self.types.shims(&ty), &ty)
            else {
                panic!("macro: the checker gave no shim that calls a {ty:?}")
            };
            let number = self.caller_numbers.len();
            self.caller_numbers.insert(ty.clone(), number);
            let body = self.call(call, Some("handle"), parameters, Form::Owned, result);
            self.callers += &format!(
                "static CALLER{number}: runtime::Caller<{}> = |handle, {}| {{ {body} }};",
                self.types.spelling("self").pointer(&ty),
                tuple(numbered("argument", parameters.len())),
            );
        }
        format!("CALLER{}", self.caller_numbers[&ty])
    }

    fn is_byte(&self, element: &Type) -> bool {
        match element.concrete() {
            Type::Scalar(name) => name == "bool",
            Type::Tuple(parts) => parts.is_empty(),
            Type::Enumeration(position, _) => {
                matches!(&self.types.declarations[position].kind, DeclarationKind::Enumeration(all) if all.len() <= 256)
            }
            _ => false,
        }
    }

    /// A block of the statements that `write` appends and the expression that it gives.
    fn nested(&mut self, write: impl FnOnce(&mut Self, &mut String) -> String) -> String {
        let (was_nested, mut code) = (std::mem::replace(&mut self.is_nested, true), String::new());
        let value = write(self, &mut code);
        self.is_nested = was_nested;
        format!("{{ {code} {value} }}")
    }

    fn fresh(&mut self) -> String {
        self.variables += 1;
        format!("local{}", self.variables)
    }

    fn fresh_names(&mut self, count: usize) -> Vec<String> {
        (0..count).map(|_| self.fresh()).collect()
    }
}

/// Stands for any type of one counted word, where only the word matters.
pub const COUNTED: Type = Type::String;
