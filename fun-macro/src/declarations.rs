//! The Rust types for a program's data and codata. They stand in the private module, which hides their fields.
//!
//! A handle has one `impl`, which passes each call on to a trait. That is implemented for each instance,
//! in a block where the type's parameters are aliases:
//!
//! ```text
//! impl<A> Tree<A> where Self: _TreeInstance<A> { pub fn Node(…) -> Self { or_panic(Self::member1(…)) } }
//! const _: () = { type A = i64; impl _TreeInstance<A> for Tree<A> { fn member1(…) { calls the shim } } };
//! ```

use crate::entries::{WORD, fallible};
use crate::functions::{Head, docs, twin_attributes};
use crate::parts;
use crate::types::{Arguments, Form, Type, Word, commas, numbered, raw};
use crate::words::{COUNTED, OK, Words};
use fun_compiler::interface::{Declaration, DeclarationKind, Member, Shims};
use std::collections::HashMap;

const NO_MEMORY: &str = " # Panics\n\n If Fun's heap or stack is at its limit.";

/// The items, or a declaration that Rust cannot have and the reason.
pub fn items<'a>(words: &mut Words<'a>) -> Result<String, (&'a Declaration, String)> {
    let types = words.types;
    let mut code: String = types
        .declarations
        .iter()
        .enumerate()
        .map(|(position, declaration)| match &declaration.kind {
            DeclarationKind::Enumeration(members) => enumeration(position, declaration, members),
            _ => Handle::new(words, declaration).declare(),
        })
        .collect();
    let comparable = parts::comparable(types);
    let mut seen = HashMap::new();
    for (number, (ty, shims)) in types.instances.iter().enumerate() {
        let Type::Handle(position, arguments) = ty else { continue };
        let declaration = &types.declarations[*position];
        if seen.insert(types.owned(ty), ty).is_some_and(|other| other != ty) {
            let reason = format!(
                "two instances of `{}` would be one type in Rust, where a `List` and an `Array` are both a `Vec` \
                 and an enum has no parameters. Wrap the argument of one of them in a `data` type.",
                declaration.name,
            );
            return Err((declaration, reason));
        }
        let bound: Vec<_> = declaration.parameters.iter().map(String::as_str).zip(arguments).collect();
        let aliases: String =
            bound.iter().map(|(name, ty)| format!("type {} = {};", raw(name), types.owned(ty))).collect();
        let impls = Handle::new(words, declaration).instance(ty, &bound, shims);
        if comparable.contains_key(ty) {
            code += &parts::impls(types, &comparable, number, &bound);
        }
        code += &format!("const _: () = {{ {aliases} {impls} }};");
    }
    Ok(code)
}

/// The names that the user's scope gets.
pub fn names(declaration: &Declaration) -> Vec<String> {
    let view = matches!(declaration.kind, DeclarationKind::Data(_)).then(|| view_name(declaration));
    [raw(&declaration.name)].into_iter().chain(view).collect()
}

pub fn view_name(declaration: &Declaration) -> String {
    format!("{}View", declaration.name)
}

fn enumeration(position: usize, declaration: &Declaration, members: &[Member]) -> String {
    let name = raw(&declaration.name);
    let arms = |arm: &dyn Fn(usize, String, &str) -> String| {
        commas(
            (0..)
                .zip(members)
                .map(|(number, member)| arm(number, format!("{name}::{}", raw(&member.name)), &member.name)),
        )
    };
    format!(
        "{} #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug, ::core::cmp::PartialEq,
            ::core::cmp::Eq, ::core::hash::Hash)]
         pub enum {name} {{ {} }}
         #[inline] fn number{position}(value: {name}) -> {WORD} {{ match value {{ {} }} }}
         #[inline] fn numbered{position}(word: {WORD}) -> {name} {{ match word {{ {} _ => ::core::unreachable!() }} }}
         fn name{position}(value: {name}) -> &'static ::core::primitive::str {{ match value {{ {} }} }}",
        docs(&declaration.docs, &format!("The Fun type `{}`.", declaration.name), ""),
        commas(members.iter().map(|member| constructor_docs(member, "") + &raw(&member.name))),
        arms(&|number, variant, _| format!("{variant} => {number}")),
        arms(&|number, variant, _| format!("{number} => {variant}")),
        arms(&|_, variant, name| format!("{variant} => {name:?}")),
    )
}

fn constructor_docs(member: &Member, section: &str) -> String {
    docs(&member.docs, &format!("The constructor `{}`.", member.name), section)
}

struct Handle<'w, 'a> {
    words: &'w mut Words<'a>,
    declaration: &'a Declaration,
    /// The parameters, and then the handle, its view and its trait as applied to them.
    parameters: String,
    this: String,
    view: String,
    instance: String,
    view_parameters: String,
}

impl<'w, 'a> Handle<'w, 'a> {
    fn new(words: &'w mut Words<'a>, declaration: &'a Declaration) -> Self {
        let members = if let DeclarationKind::Data(members) = &declaration.kind { &members[..] } else { &[] };
        let fields = Type::Tuple(
            members.iter().flat_map(|member| words.types.read_all(&member.parameters, &[])).collect(),
        );
        let parameters = commas(declaration.parameters.iter().map(|name| raw(name)));
        let view_parameters =
            commas(declaration.parameters.iter().filter(|name| fields.mentions(name)).map(|name| raw(name)));
        Self {
            this: format!("self::{}<{parameters}>", raw(&declaration.name)),
            view: format!("self::{}<{view_parameters}>", view_name(declaration)),
            instance: format!("_{}Instance<{parameters}>", declaration.name),
            words,
            declaration,
            parameters,
            view_parameters,
        }
    }

    fn declare(&self) -> String {
        let Self { declaration, parameters, this, instance, .. } = self;
        let name = &declaration.name;
        let mut code = format!(
            "{} pub struct {}<{parameters}> {{
                handle: runtime::Handle, arguments: ::core::marker::PhantomData<fn({parameters}) -> ({parameters})>,
             }}
             impl<{parameters}> ::core::clone::Clone for {this} {{
                #[inline] fn clone(&self) -> Self {{ Self {{ handle: self.handle.clone(), arguments: self.arguments }} }}
             }}",
            docs(&declaration.docs, &format!("A handle to a value of the Fun type `{name}`."), ""),
            raw(name),
        );
        let (methods, required) = match &declaration.kind {
            DeclarationKind::Data(members) => {
                code += &self.view_type(members);
                self.constructors(members)
            }
            DeclarationKind::Codata(members) => self.destructors(members),
            DeclarationKind::Enumeration(_) | DeclarationKind::Opaque => return code,
        };
        let bound = if parameters.is_empty() { String::new() } else { format!("where Self: {instance}") };
        let statics = commas(declaration.parameters.iter().map(|name| raw(name) + ": 'static"));
        code + &format!(
            "#[doc = \" The instances that the program's exports can reach.\"]
             pub trait _{name}Instance<{statics}>: ::core::marker::Sized {{ {required} }}
             impl<{statics}> {this} {bound} {{ {methods} }}"
        )
    }

    fn view_type(&self, members: &[Member]) -> String {
        let (types, name) = (self.words.types, &self.declaration.name);
        let variants = members.iter().map(|member| {
            let fields = commas(types.read_all(&member.parameters, &[]).iter().map(|ty| types.owned(ty)));
            constructor_docs(member, "") + &variant(member, &fields)
        });
        let statics = self.view_parameters.replace(',', ": 'static,");
        format!(
            "#[doc = \" The outermost constructor of a `{name}`, with its fields.\"] #[derive(::core::clone::Clone)]
             pub enum {}<{statics}> {{ {} }}",
            view_name(self.declaration),
            commas(variants),
        )
    }

    /// The public items, and those of the trait.
    fn constructors(&self, members: &[Member]) -> (String, String) {
        let Self { view, instance, .. } = self;
        let mut methods = format!(
            "{} #[inline] #[track_caller]
             pub fn view(&self) -> {view} {{ runtime::or_panic(<Self as {instance}>::open(self)) }}",
            docs(&[], "The outermost constructor and its fields, to `match` on.", NO_MEMORY),
        );
        let mut required = format!("#[doc(hidden)] fn open(&self) -> {};", fallible(view));
        let mut constants = 0..;
        for (index, member) in members.iter().enumerate() {
            let name = raw(&member.name);
            if member.parameters.is_empty() {
                methods += &format!(
                    "{} pub const {name}: Self =
                        Self {{ handle: runtime::Handle::constant({}), arguments: ::core::marker::PhantomData }};",
                    constructor_docs(member, ""),
                    constants.next().unwrap_or(0),
                );
                continue;
            }
            let Head { public, private, preamble, arguments } = self.head("", member, Form::Kept);
            required += &format!("#[doc(hidden)] fn member{index}{private} -> {};", fallible("Self"));
            methods += &format!(
                "{} #[inline] #[track_caller] pub fn {name}{public} -> Self {{
                    {preamble} runtime::or_panic(<Self as {instance}>::member{index}({arguments}))
                }}",
                constructor_docs(member, NO_MEMORY),
            );
        }
        (methods, required)
    }

    fn destructors(&self, members: &[Member]) -> (String, String) {
        let each = members.iter().enumerate().map(|(index, member)| {
            let Head { public, private, preamble, arguments } = self.head("&self,", member, Form::Lent);
            let (name, result) = (&member.name, self.result(member));
            let [panicking, trying] =
                twin_attributes(&member.docs, &format!("The destructor `{name}`."), name);
            let call = format!("<Self as {}>::member{index}(self, {arguments})", self.instance);
            let methods = format!(
                "{panicking} pub fn {}{public} -> {result} {{ {preamble} runtime::or_panic({call}) }}
                 {trying} pub fn try_{name}{public} -> {} {{ {preamble} {call} }}",
                raw(name),
                fallible(&result),
            );
            (methods, format!("#[doc(hidden)] fn member{index}{private} -> {};", fallible(&result)))
        });
        each.unzip()
    }

    fn instance(&mut self, ty: &Type, bound: Arguments, shims: &Shims) -> String {
        let (types, mut functions) = (self.words.types, String::new());
        match (&self.declaration.kind, shims) {
            (DeclarationKind::Data(members), Shims::Data { tag, constructors }) => {
                let mut arms = String::new();
                for (index, (member, shims)) in members.iter().zip(constructors).enumerate() {
                    let names = commas(numbered("field", member.parameters.len()));
                    let mut view =
                        format!("self::{}::{}", view_name(self.declaration), variant(member, &names));
                    if let Some(shims) = shims {
                        let fields = types.read_all(&member.parameters, bound);
                        functions += &format!(
                            "#[inline] fn member{index}{} -> {} {{ {} }}",
                            self.head("", member, Form::Kept).private,
                            fallible("Self"),
                            self.words.call(&shims.make, None, &fields, Form::Kept, ty),
                        );
                        let values = self.words.enter(
                            &shims.fields,
                            &COUNTED,
                            &[OWN.to_owned()],
                            &Type::Tuple(fields),
                        );
                        view = format!("{{ let ({names}) = {values}; {view} }}");
                    }
                    arms += &format!("{index} => {view},");
                }
                let tag = match members.len() {
                    1 => "0".to_owned(),
                    _ => format!(
                        "entry{}({OWN})?.0",
                        self.words.entries.number(tag, &[Word::Counted], &[Word::Plain])
                    ),
                };
                functions += &format!(
                    "#[inline] fn open(&self) -> {} {{ unsafe {{ {OK}(match {tag} {{ {arms} _ => ::core::unreachable!() }}) }} }}",
                    fallible(&self.view),
                );
            }
            (DeclarationKind::Codata(members), Shims::Codata(shims)) => {
                for (index, (member, shim)) in members.iter().zip(shims).enumerate() {
                    let (parameters, result) =
                        (types.read_all(&member.parameters, bound), types.read(&member.result, bound));
                    functions += &format!(
                        "#[inline] fn member{index}{} -> {} {{ {} }}",
                        self.head("&self,", member, Form::Lent).private,
                        fallible(&self.result(member)),
                        self.words.call(shim, Some(OWN), &parameters, Form::Lent, &result),
                    );
                }
            }
            _ => return String::new(),
        }
        format!("impl {} for {} {{ {functions} }}", self.instance, self.this)
    }

    fn head(&self, receiver: &str, member: &Member, form: Form) -> Head {
        let types = self.words.types;
        Head::new(
            types.spelling("self"),
            receiver,
            &member.parameters,
            &types.read_all(&member.parameters, &[]),
            form,
        )
    }

    fn result(&self, member: &Member) -> String {
        self.words.types.owned(&self.words.types.read(&member.result, &[]))
    }
}

/// A reference to the receiver, for a shim to take.
const OWN: &str = "self.handle.clone()";

/// `Name(fields)`, or `Name` alone.
pub fn variant(member: &Member, fields: &str) -> String {
    if member.parameters.is_empty() { raw(&member.name) } else { format!("{}({fields})", raw(&member.name)) }
}
