//! Translates what reaches into Rust. A slice is its address and its length.
//!
//! ```text
//! xs[i]
//! ⇒
//! xs.case { Slice(address, length) => get_u8(address, length, i) }
//! ```

use super::{Shrinker, make};
use crate::abi::Trap;
use crate::ir::{Comparison, Primitive, SiteId, Types, Var};
use crate::kernel::{Term, TermKind};
use crate::mono::{self, Builtin, Element};

impl<'a> Shrinker<'a> {
    /// `len`, indexing or assignment.
    pub fn slice_operation(
        &mut self,
        term: &mono::Term,
        element: Element,
        sources: &'a [mono::Term],
        site: Option<SiteId>,
    ) -> Term {
        let (slice, parts) =
            (self.term(&sources[0]), [self.fresh("address", Types::INT), self.fresh("length", Types::INT)]);
        let mut arguments = parts.map(|part| self.variable(part)).to_vec();
        let (get, set) = match element {
            Element::U8 => (Primitive::GetU8, Primitive::Set8),
            Element::I32 => (Primitive::GetI32, Primitive::Set32),
            Element::U32 => (Primitive::GetU32, Primitive::Set32),
            Element::I64 | Element::U64 => (Primitive::Get64, Primitive::Set64),
            Element::F32 => (Primitive::GetF32, Primitive::SetF32),
            Element::F64 => (Primitive::GetF64, Primitive::SetF64),
        };
        let body = if sources.len() == 1 {
            arguments.remove(1)
        } else {
            arguments.extend(self.all_held(&sources[1..]));
            let primitive = if sources.len() == 2 { get } else { set };
            Term { ty: self.types.value(term.ty), kind: TermKind::Primitive { primitive, site, arguments } }
        };
        make::unpack(slice, parts.to_vec(), body)
    }

    pub fn callback(&mut self, term: &mono::Term, builtin: Builtin, sources: &'a [mono::Term]) -> Term {
        let (primitive, number) = match builtin {
            Builtin::Extern(number) => (Primitive::CallExtern, Some(make::int(number.into()))),
            _ => (Primitive::CallClosure, None),
        };
        let arguments = number.into_iter().chain(self.all_held(sources)).collect();
        self.run_held(term.ty, make::primitive(self.types.held(term.ty), primitive, arguments))
    }

    /// Traps unless the running call from Rust has the number `call`.
    pub fn require_call(&self, call: Var) -> Term {
        let operands = [self.variable(call), running_call()];
        make::if_(Comparison::Equal, operands, make::unit(), make::trap(Types::UNIT, Trap::StaleLabel, None))
    }

    /// Runs `recover` if the call with the number `call` is over.
    pub fn if_call_is_over(&self, call: Term, recover: Term) -> Term {
        let is_active = make::primitive(Types::INT, Primitive::IsCallActive, vec![call]);
        make::if_(Comparison::Equal, [is_active, make::int(0)], recover, make::unit())
    }
}

pub fn running_call() -> Term {
    make::primitive(Types::INT, Primitive::GetCall, Vec::new())
}
