//! `Debug` and `PartialEq` for handles. They turn a view into the runtime's `Part`, in which handles stay closed.

use crate::declarations::{variant, view_name};
use crate::types::{Arguments, Type, Types, commas, numbered};
use crate::words::{NONE, SOME};
use fun_compiler::interface::{DeclarationKind, Shims};
use std::collections::HashMap;

/// The instances of data whose fields all have a trait, each with its position among the instances.
pub type Having<'a> = HashMap<&'a Type, usize>;

pub struct Traits<'a> {
    pub debug: Having<'a>,
    pub partial_eq: Having<'a>,
}

impl<'a> Traits<'a> {
    pub fn of(types: &'a Types) -> Self {
        Self {
            debug: having(types, |ty| shown_as(types, ty).is_some()),
            partial_eq: having(types, |_| false),
        }
    }
}

/// The name that `Debug` shows for a value that it cannot look into.
fn shown_as<'a>(types: &'a Types, ty: &Type) -> Option<&'a str> {
    match *ty {
        Type::Function(..) => Some("Function"),
        Type::Handle(position, _) => {
            let declaration = &types.declarations[position];
            matches!(declaration.kind, DeclarationKind::Codata(_)).then_some(&declaration.name)
        }
        _ => None,
    }
}

/// `has_it` says which types have the trait besides data.
fn having<'a>(types: &'a Types, has_it: impl Fn(&Type) -> bool) -> Having<'a> {
    let mut having = Having::new();
    let (mut holders, mut lacking) = (HashMap::<Type, Vec<&Type>>::new(), Vec::new());
    for (number, (ty, shims)) in types.instances.iter().enumerate() {
        let Type::Handle(position, arguments) = ty else { continue };
        let declaration = &types.declarations[*position];
        let (DeclarationKind::Data(members), Shims::Data { .. }) = (&declaration.kind, shims) else {
            continue;
        };
        having.insert(ty, number);
        let bound: Vec<_> = declaration.parameters.iter().map(String::as_str).zip(arguments).collect();
        let mut fields: Vec<_> =
            members.iter().flat_map(|member| types.read_all(&member.parameters, &bound)).collect();
        while let Some(field) = fields.pop() {
            match field.concrete() {
                Type::Scalar(_) | Type::String | Type::Enumeration(..) => {}
                Type::Tuple(parts) => fields.extend(parts),
                Type::Option(part) | Type::List(part) | Type::Array(part) => fields.push(*part),
                other if has_it(&other) => {}
                other => holders.entry(other).or_default().push(ty),
            }
        }
    }
    lacking
        .extend(holders.iter().filter(|(ty, _)| !having.contains_key(ty)).flat_map(|(_, holders)| holders));
    while let Some(ty) = lacking.pop() {
        if having.remove(ty).is_some() {
            lacking.extend(holders.get(ty).into_iter().flatten());
        }
    }
    having
}

/// For the instance of that number, and for its view unless another instance has the same.
pub fn impls(types: &Types, traits: &Traits, number: usize, bound: Arguments) -> String {
    let ty = &types.instances[number].0;
    let Type::Handle(position, _) = *ty else { unreachable!("macro: not a handle") };
    let declaration = &types.declarations[position];
    let DeclarationKind::Data(members) = &declaration.kind else { unreachable!("macro: not data") };
    let arms = commas(members.iter().map(|member| {
        let (names, fields) =
            (numbered("field", member.parameters.len()), types.read_all(&member.parameters, bound));
        let parts = commas(
            names.iter().zip(&fields).map(|(name, ty)| part(types, &traits.debug, name, &ty.concrete())),
        );
        let pattern = variant(member, &commas(&names));
        format!("self::{}::{pattern} => {}", view_name(declaration), constructor(&member.name, &parts))
    }));
    let is_comparable = traits.partial_eq.contains_key(ty);
    let traits = |ty: &str, open: &str| {
        let [own, other] = ["self", "other"].map(|value| format!("part{number}({open}({value}))"));
        let partial_eq = format!(
            "impl ::core::cmp::PartialEq for {ty} {{
                fn eq(&self, other: &Self) -> ::core::primitive::bool {{ {own}.equals({other}) }}
             }}"
        );
        debug("", ty, &format!("{own}.write(formatter)")) + if is_comparable { &partial_eq } else { "" }
    };
    let fields =
        Type::Tuple(members.iter().flat_map(|member| types.read_all(&member.parameters, &[])).collect());
    let shown: Vec<_> =
        bound.iter().filter(|(name, _)| fields.mentions(name)).map(|(_, ty)| types.owned(ty)).collect();
    let view = format!("self::{}<{}>", view_name(declaration), commas(&shown));
    format!(
        "fn part{number}(view: {view}) -> runtime::Part {{ match view {{ {arms} }} }} {} {}",
        traits(&types.owned(ty), "Self::view"),
        if shown.len() == bound.len() { traits(&view, "::core::clone::Clone::clone") } else { String::new() },
    )
}

/// An `impl` of `Debug` whose method has this body.
pub fn debug(generics: &str, ty: &str, body: &str) -> String {
    format!(
        "impl<{generics}> ::core::fmt::Debug for {ty} {{
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {{ {body} }}
         }}"
    )
}

fn part(types: &Types, debug: &Having, value: &str, ty: &Type) -> String {
    let inner = |ty| part(types, debug, "value", ty);
    if let Some(name) = shown_as(types, ty) {
        return format!("{{ let _ = {value}; {} }}", constructor(&format!("{name} {{ .. }}"), ""));
    }
    match ty {
        Type::Tuple(parts) if !parts.is_empty() => {
            let names = numbered("element", parts.len());
            let parts = commas(names.iter().zip(parts).map(|(name, ty)| part(types, debug, name, ty)));
            format!("{{ let ({}) = {value}; {} }}", commas(&names), constructor("", &parts))
        }
        Type::Scalar(_) | Type::Tuple(_) => {
            format!("runtime::Part::Scalar(::core::convert::From::from({value}))")
        }
        Type::String => format!("runtime::Part::Text({value})"),
        Type::Enumeration(position, _) => {
            format!("runtime::Part::Constructor(name{position}({value}), runtime::Vec::new())")
        }
        Type::Option(content) => format!(
            "match {value} {{ {NONE} => {}, {SOME}(value) => {} }}",
            constructor("None", ""),
            constructor("Some", &inner(content)),
        ),
        Type::List(element) | Type::Array(element) => {
            format!("runtime::Part::List({value}.into_iter().map(|value| {}).collect())", inner(element))
        }
        Type::Handle(..) => {
            format!("runtime::Part::Closed(runtime::Box::new(move || part{}({value}.view())))", debug[ty],)
        }
        Type::Slice { .. } | Type::Function(..) | Type::Parameter(..) => {
            unreachable!("macro: cannot show {ty:?}")
        }
    }
}

fn constructor(name: &str, parts: &str) -> String {
    format!("runtime::Part::Constructor({name:?}, runtime::Vec::from([{parts}]))")
}
