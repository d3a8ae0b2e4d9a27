//! Uses of what is generic: definitions, constructors, destructors and built-in operations.

use super::Inferrer;
use super::deferred::Deferred;
use super::mismatch::INFINITE;
use super::terms::{MISSING_SEPARATOR, ends_in_brace};
use crate::diagnostic::Diagnostic;
use crate::mono::Builtin;
use crate::resolve::tree::{DefinitionId, FunctionId, MemberId, Signature, Term};
use crate::resolve::types::{DeclarationId, Head, Ty, Types};
use crate::resolve::{Operand, builtin_signature};
use crate::source::Span;
use crate::support::Map;

pub(super) const ONE_TYPE_IN_A_GROUP: &str =
    "definitions that call each other have one type each inside their group";

/// A declared type with unknowns for its parameters.
pub(super) struct Instance {
    pub ty: Ty,
    arguments: Map<Ty, Ty>,
}

impl<'a> Inferrer<'a> {
    pub(super) fn instantiate(&mut self, declaration: DeclarationId) -> Instance {
        let parameters = &self.program.declarations[declaration].parameters;
        let unknowns = self.types.unknowns(parameters.len());
        let ty = self.types.apply(Head::Declared(declaration), &*unknowns);
        Instance { ty, arguments: parameters.iter().copied().zip(unknowns).collect() }
    }

    pub(super) fn fields(&mut self, member: MemberId, instance: &Instance) -> Vec<Ty> {
        let fields = &self.program.member(member).fields;
        fields.iter().map(|field| self.substitute(field.ty, &instance.arguments)).collect()
    }

    pub(super) fn answer(&mut self, destructor: MemberId, instance: &Instance) -> Ty {
        let result = self.program.member(destructor).result.expect("a destructor has a result");
        self.substitute(result, &instance.arguments)
    }

    /// Checks arguments, knowing what is expected of the result if that fits. If it does not,
    /// the arguments fill in the type that the error shows.
    pub(super) fn arguments(
        &mut self,
        span: Span,
        expected: Ty,
        result: Ty,
        parameters: &[Ty],
        arguments: &'a [Term],
    ) {
        let fits = self.unify(expected, result).is_ok();
        for (argument, &parameter) in arguments.iter().zip(parameters) {
            self.check(argument, parameter);
        }
        if !fits {
            self.coerce(span, expected, result);
        }
    }

    pub(super) fn call(&mut self, call: &Term, expected: Ty, function: FunctionId, arguments: &'a [Term]) {
        let signature = &self.program.signatures[function];
        match signature.definition {
            Some(definition) if self.group.contains(&definition) => {
                self.recursive_call(call.span, expected, definition, arguments);
            }
            Some(definition) => {
                let generics = &self.typing.generics[definition];
                let unknowns = self.types.unknowns(generics.len());
                let replacements = generics.iter().copied().zip(unknowns.clone()).collect();
                self.typing.instances.insert(call.id, unknowns);
                let (parameters, result) = self.signature(signature, &replacements);
                self.arguments(call.span, expected, result, &parameters, arguments);
            }
            None => {
                let help = "a local definition has one type; only those at the top level are generic";
                self.monomorphic_call(call.span, expected, signature, &Map::default(), arguments, help);
            }
        }
    }

    pub(super) fn builtin(
        &mut self,
        span: Span,
        expected: Ty,
        builtin: Builtin,
        operator: Span,
        arguments: &'a [Term],
    ) {
        let (signature, mut any, element) =
            (builtin_signature(builtin), self.types.unknown(), self.types.unknown());
        let overloaded = usize::from(!signature.overloads.is_empty());
        if let Some(first) = arguments[..overloaded].first() {
            self.check(first, any);
            let mut is_defined = true;
            let overload = Deferred::Overload { builtin, operator, element };
            let may_start_a_term = matches!(builtin, Builtin::Subtract) && ends_in_brace(first);
            self.explaining(
                |this| is_defined = this.defer(any, overload),
                |_| may_start_a_term,
                MISSING_SEPARATOR,
            );
            any = if is_defined { any } else { Types::ERROR };
        }
        let mut ty = |operand| match operand {
            Operand::Fixed(ty) => ty,
            Operand::Any => any,
            Operand::Holding(head) => self.types.apply(head, [any]),
            Operand::Element => element,
        };
        let parameters: Vec<_> =
            signature.parameters[overloaded..].iter().map(|&operand| ty(operand)).collect();
        let result = ty(signature.result);
        if let ([left, right], Operand::Any) = (arguments, signature.result)
            && self.unify(expected, result).is_err()
        {
            return self.unexpected_arithmetic(span, expected, left.span, any, right);
        }
        self.arguments(span, expected, result, &parameters, &arguments[overloaded..]);
    }

    /// Reports one error for an operation whose left operand, of the type `found`, is not as expected.
    fn unexpected_arithmetic(&mut self, span: Span, expected: Ty, left: Span, found: Ty, right: &'a Term) {
        let other = self.infer(right);
        if self.unify(found, other).is_ok() {
            self.require(span, expected, found);
        } else if self.unify(expected, other).is_ok() {
            self.require(left, expected, found);
        } else {
            self.require(right.span, found, other);
        }
    }

    fn signature(&mut self, signature: &Signature, replacements: &Map<Ty, Ty>) -> (Vec<Ty>, Ty) {
        let parameters = signature.parameters.iter().map(|&parameter| self.program.variables[parameter].ty);
        let parameters = parameters.map(|ty| self.substitute(ty, replacements)).collect();
        (parameters, self.substitute(signature.result, replacements))
    }

    /// The callee's type parameters are first left open, to tell polymorphic recursion from an
    /// argument that is plainly wrong.
    fn recursive_call(&mut self, span: Span, expected: Ty, callee: DefinitionId, arguments: &'a [Term]) {
        let (signature, declared) =
            (self.program.signature_of(callee), &self.program.definitions[callee].type_parameters);
        let open: Vec<_> =
            declared.iter().map(|&(_, ty)| (self.types.find(ty).0, self.types.unknown())).collect();
        let help =
            format!("{ONE_TYPE_IN_A_GROUP}: `{}` allows no polymorphic recursion", signature.name.text);
        self.monomorphic_call(span, expected, signature, &open.iter().copied().collect(), arguments, &help);
        for ((name, _), (parameter, given)) in declared.iter().zip(open) {
            if self.unify(parameter, given).is_err() {
                let (callee, given) = (&signature.name.text, self.types.show(given));
                let message = format!(
                    "polymorphic recursion: `{callee}` is used with `{given}` for its `{}`",
                    name.text
                );
                return self
                    .diagnostics
                    .push(Diagnostic::error(span, message).with_help(ONE_TYPE_IN_A_GROUP));
            }
        }
    }

    /// `help` is for an argument that does not fit a parameter whose type other uses decided.
    fn monomorphic_call(
        &mut self,
        span: Span,
        expected: Ty,
        signature: &Signature,
        replacements: &Map<Ty, Ty>,
        arguments: &'a [Term],
        help: &str,
    ) {
        let (parameters, result) = self.signature(signature, replacements);
        let is_inferred = |position: usize| {
            self.types.was_unknown(self.program.variables[signature.parameters[position]].ty)
        };
        let inferred: Vec<_> = (0..arguments.len()).filter(|&position| is_inferred(position)).collect();
        let concerns = |error: &Diagnostic| {
            let is_infinite = error.message.starts_with(INFINITE) && !inferred.is_empty();
            is_infinite
                || error.message.starts_with("mismatched")
                    && inferred.iter().any(|&at| arguments[at].span == error.span)
        };
        self.explaining(
            |this| this.arguments(span, expected, result, &parameters, arguments),
            concerns,
            help,
        );
    }
}
