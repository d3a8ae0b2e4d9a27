//! `Debug` and `PartialEq` for data. They turn a view into the runtime's `Part`, in which handles stay closed.

use crate::declarations::{variant, view_name};
use crate::types::{Arguments, Type, Types, commas, numbered};
use crate::words::{NONE, SOME};
use fun_compiler::interface::{DeclarationKind, Shims};
use std::collections::HashMap;

/// The instances of data whose fields all have the two traits, each with its position among the instances.
pub type Comparable<'a> = HashMap<&'a Type, usize>;

pub fn comparable<'a>(types: &'a Types) -> Comparable<'a> {
    let mut comparable = Comparable::new();
    let (mut holders, mut lacking) = (HashMap::<Type, Vec<&Type>>::new(), Vec::new());
    for (number, (ty, shims)) in types.instances.iter().enumerate() {
        let Type::Handle(position, arguments) = ty else { continue };
        let declaration = &types.declarations[*position];
        let (DeclarationKind::Data(members), Shims::Data { .. }) = (&declaration.kind, shims) else {
            continue;
        };
        comparable.insert(ty, number);
        let bound: Vec<_> = declaration.parameters.iter().map(String::as_str).zip(arguments).collect();
        let mut fields: Vec<_> =
            members.iter().flat_map(|member| types.read_all(&member.parameters, &bound)).collect();
        while let Some(field) = fields.pop() {
            match field.concrete() {
                Type::Scalar(_) | Type::String | Type::Enumeration(..) => {}
                Type::Tuple(parts) => fields.extend(parts),
                Type::Option(part) | Type::List(part) | Type::Array(part) => fields.push(*part),
                other => holders.entry(other).or_default().push(ty),
            }
        }
    }
    lacking.extend(
        holders.iter().filter(|(ty, _)| !comparable.contains_key(ty)).flat_map(|(_, holders)| holders),
    );
    while let Some(ty) = lacking.pop() {
        if comparable.remove(ty).is_some() {
            lacking.extend(holders.get(ty).into_iter().flatten());
        }
    }
    comparable
}

/// For the instance of that number, and for its view unless another instance has the same.
pub fn impls(types: &Types, comparable: &Comparable, number: usize, bound: Arguments) -> String {
    let ty = &types.instances[number].0;
    let Type::Handle(position, _) = *ty else { unreachable!("macro: not a handle") };
    let declaration = &types.declarations[position];
    let DeclarationKind::Data(members) = &declaration.kind else { unreachable!("macro: not data") };
    let arms = commas(members.iter().map(|member| {
        let (names, fields) =
            (numbered("field", member.parameters.len()), types.read_all(&member.parameters, bound));
        let parts =
            commas(names.iter().zip(&fields).map(|(name, ty)| part(comparable, name, &ty.concrete())));
        let pattern = variant(member, &commas(&names));
        format!("self::{}::{pattern} => {}", view_name(declaration), constructor(&member.name, &parts))
    }));
    let traits = |ty: &str, open: &str| {
        let [own, other] = ["self", "other"].map(|value| format!("part{number}({open}({value}))"));
        format!(
            "impl ::core::fmt::Debug for {ty} {{
                fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {{ {own}.write(formatter) }}
             }}
             impl ::core::cmp::PartialEq for {ty} {{
                fn eq(&self, other: &Self) -> ::core::primitive::bool {{ {own}.equals({other}) }}
             }}"
        )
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

fn part(comparable: &Comparable, value: &str, ty: &Type) -> String {
    let inner = |ty| part(comparable, "value", ty);
    match ty {
        Type::Tuple(parts) if !parts.is_empty() => {
            let names = numbered("element", parts.len());
            let parts = commas(names.iter().zip(parts).map(|(name, ty)| part(comparable, name, ty)));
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
        Type::Handle(..) => format!(
            "runtime::Part::Closed(runtime::Box::new(move || part{}({value}.view())))",
            comparable[ty],
        ),
        Type::Slice { .. } | Type::Function(..) | Type::Parameter(..) => {
            unreachable!("macro: cannot compare {ty:?}")
        }
    }
}

fn constructor(name: &str, parts: &str) -> String {
    format!("runtime::Part::Constructor({name:?}, runtime::Vec::from([{parts}]))")
}
