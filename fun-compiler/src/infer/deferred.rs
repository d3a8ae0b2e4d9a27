//! Checks that wait until a type is decided, and the defaults for types that nothing decides.

use super::Inferrer;
use crate::diagnostic::{Diagnostic, counted, listed};
use crate::ir::Polarity;
use crate::mono::Builtin;
use crate::resolve::builtin_signature;
use crate::resolve::tree::Declaration;
use crate::resolve::types::{Head, Node, Ty, Types};
use crate::source::Span;
use crate::support::Set;

/// What is to be checked of a type.
#[derive(Clone, Copy)]
pub(super) enum Deferred<'a> {
    /// The operation is defined on it. Indexing it gives `element`.
    Overload { builtin: Builtin, operator: Span, element: Ty },
    /// These are its arguments.
    TypeArguments(&'a [(Span, Ty)]),
    /// It is codata without destructors.
    EmptyNew(Span),
}

/// Each round decides one more level of nested arrays. Past these, the order of the source does.
const ROUNDS: usize = 64;

impl<'a> Inferrer<'a> {
    /// Checks now if `ty` is decided, and otherwise later. Returns `false` if it found an error.
    pub(super) fn defer(&mut self, ty: Ty, check: Deferred<'a>) -> bool {
        let errors = self.diagnostics.len();
        match self.types.find(ty).1 {
            Node::Unknown => self.deferred.push((ty, check)),
            Node::Apply { head, arguments, .. } => self.run(ty, Some(head), &arguments, check),
            Node::Parameter(_) => self.run(ty, None, &[], check),
            Node::Same(_) | Node::Error => {}
        }
        self.diagnostics.len() == errors
    }

    /// At the end of a recursive group. What is indexed is decided first, and from the outside in,
    /// as its elements may decide other types.
    pub(super) fn settle_deferred(&mut self) {
        for _ in 0..ROUNDS {
            let waiting = std::mem::take(&mut self.deferred);
            waiting.iter().for_each(|&(ty, check)| _ = self.defer(ty, check));
            if self.deferred.len() == waiting.len() && !self.default_outermost_arrays() {
                break;
            }
        }
        let mut waiting = std::mem::take(&mut self.deferred);
        waiting.sort_by_key(|(_, check)| match check {
            Deferred::Overload { builtin: Builtin::Index | Builtin::SetIndex, .. } => 0,
            Deferred::Overload { .. } | Deferred::EmptyNew(_) => 1,
            Deferred::TypeArguments(_) => 2,
        });
        for (ty, check) in waiting {
            if !self.types.is_unknown(ty) || self.default(ty, check) {
                self.defer(ty, check);
            }
        }
    }

    /// Returns whether there were any.
    fn default_outermost_arrays(&mut self) -> bool {
        let (mut indexed, mut elements) = (Vec::new(), Set::default());
        for &(ty, check) in &self.deferred {
            if let Deferred::Overload { builtin: Builtin::Index | Builtin::SetIndex, element, .. } = check {
                indexed.push((self.types.find(ty).0, check));
                elements.insert(self.types.find(element).0);
            }
        }
        indexed.retain(|(ty, _)| !elements.contains(ty));
        indexed.iter().for_each(|&(ty, check)| _ = self.default(ty, check));
        !indexed.is_empty()
    }

    /// Decides an unknown type, or reports that it cannot be and returns `false`.
    fn default(&mut self, ty: Ty, check: Deferred) -> bool {
        let default = match check {
            Deferred::Overload { builtin, .. } => match builtin_signature(builtin).overloads[0] {
                Head::Array => {
                    let element = self.types.unknown();
                    Ok(self.types.apply(Head::Array, [element]))
                }
                head => Ok(self.types.apply(head, [])),
            },
            Deferred::TypeArguments(written) => Err((written[0].0, "these type arguments are for")),
            Deferred::EmptyNew(span) => {
                let mut empty =
                    self.program.declarations.iter().filter(|(_, declaration)| is_empty_codata(declaration));
                match (empty.next(), empty.next()) {
                    (Some((only, _)), None) => Ok(self.instantiate(only).ty),
                    _ => Err((span, "this `new` without clauses has")),
                }
            }
        };
        match default {
            Ok(default) => self.unify(ty, default).is_ok(),
            Err((span, what)) => {
                let error = Diagnostic::error(span, format!("nothing decides which type {what}"));
                self.diagnostics.push(error.with_help("add an annotation"));
                false
            }
        }
    }

    /// `head` is `None` for a type parameter.
    fn run(&mut self, ty: Ty, head: Option<Head>, arguments: &[Ty], check: Deferred) {
        let error = match check {
            Deferred::Overload { builtin, operator, element } => {
                let signature = builtin_signature(builtin);
                if head.is_some_and(|head| signature.overloads.contains(&head)) {
                    let content = arguments.first().copied().unwrap_or(Types::INT);
                    return match builtin {
                        Builtin::SetIndex => self.coerce(operator, content, element),
                        _ => self.coerce(operator, element, content),
                    };
                }
                if let (Some(Head::Slice { element: kind, is_mutable }), true) =
                    (head, signature.overloads.contains(&Head::Array))
                {
                    if builtin == Builtin::SetIndex && !is_mutable {
                        let error = Diagnostic::error(
                            operator,
                            format!("cannot assign to an element of a `{}`", self.types.show(ty)),
                        );
                        self.diagnostics
                            .push(error.with_help(format!("only a `&mut [{}]` can be written", kind.name())));
                    }
                    return self.require(
                        operator,
                        element,
                        if kind.is_float() { Types::FLOAT } else { Types::INT },
                    );
                }
                if (builtin, head) == (Builtin::SetIndex, Some(Head::String)) {
                    let error = Diagnostic::error(operator, "cannot assign to a byte of a `String`");
                    let help = "a `String` never changes: make another with `substring` and `+`";
                    return self.diagnostics.push(error.with_help(help));
                }
                let mut allowed: Vec<_> =
                    signature.overloads.iter().map(|&head| self.types.write(head, &[])).collect();
                let slice = if builtin == Builtin::SetIndex { "&mut [T]" } else { "&[T]" };
                allowed.extend(signature.overloads.contains(&Head::Array).then(|| slice.to_owned()));
                let (spelling, shown) = (signature.spelling, self.types.show(ty));
                let caveat = if head.is_none() { ", and a type parameter stands for every type" } else { "" };
                Diagnostic::error(operator, format!("`{spelling}` is not defined on `{shown}`"))
                    .with_help(format!("it is defined on {}{caveat}", listed(&allowed)))
            }
            Deferred::TypeArguments(written) => {
                let actual = if let Some(Head::Tuple | Head::Function) = head { &[] } else { arguments };
                if actual.len() == written.len() {
                    return actual
                        .iter()
                        .zip(written)
                        .for_each(|(&actual, &(span, ty))| self.require(span, actual, ty));
                }
                let (shown, has) = (self.types.show(ty), counted(actual.len(), "type argument"));
                Diagnostic::error(
                    written[0].0,
                    format!("`{shown}` has {has}, but is given {}", written.len()),
                )
            }
            Deferred::EmptyNew(span) => {
                let shown = self.types.show(ty);
                match head {
                    Some(Head::Declared(id))
                        if self.program.declarations[id].polarity == Polarity::Codata =>
                    {
                        let members = &self.program.declarations[id].members;
                        if members.is_empty() {
                            return;
                        }
                        let missing: Vec<_> = members.iter().map(|member| &member.name.text).collect();
                        Diagnostic::error(
                            span,
                            format!("this `{shown}` has no clause for {}", listed(&missing)),
                        )
                    }
                    _ => {
                        Diagnostic::error(span, format!("mismatched types: expected `{shown}`, found codata"))
                    }
                }
            }
        };
        self.diagnostics.push(error);
    }
}

fn is_empty_codata(declaration: &Declaration) -> bool {
    declaration.polarity == Polarity::Codata && declaration.members.is_empty()
}
