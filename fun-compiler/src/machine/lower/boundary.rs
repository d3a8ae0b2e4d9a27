//! What reaches into Rust: the elements of its slices, and calls of its functions.

use super::Lowering;
use crate::abi::{Field, Helper};
use crate::core_s::{Program, Step};
use crate::ir::{Primitive, SiteId, TypeId, Var};
use crate::machine::ir::{Address, Instruction, Operand, Unary, Width};
use crate::machine::plan::{Routines, walk};
use crate::machine::registers::{RegClass, VReg};
use crate::support::{IdSet, Set};

/// The types whose values Rust sees as words.
pub fn types_that_cross(program: &Program) -> IdSet<TypeId> {
    let ty = |var: &Var| program.tables.slot(*var).ty;
    let entries: Set<_> = program.entries.iter().map(|entry| entry.definition).collect();
    let definitions = program.definitions.iter().filter(|definition| entries.contains(&definition.id));
    let mut work: Vec<TypeId> =
        definitions.flat_map(|definition| definition.parameters.iter().map(ty)).collect();
    work.extend(program.entries.iter().flat_map(|entry| &entry.results));
    for routine in Routines::of(program).all {
        walk(routine.body, &mut |statement| {
            for step in &statement.steps {
                if let Step::Primitive { var, primitive, arguments, .. } = step
                    && primitive.calls_back()
                {
                    work.extend(arguments.iter().chain([var]).map(ty));
                }
            }
        });
    }
    let mut crossing = IdSet::default();
    while let Some(ty) = work.pop() {
        if crossing.insert(ty) {
            work.extend(program.tables.types.content(ty).map(|element| element.ty));
        }
    }
    crossing
}

impl Lowering<'_, '_> {
    pub(super) fn read_slice(
        &mut self,
        primitive: Primitive,
        arguments: &[Var],
        site: Option<SiteId>,
    ) -> VReg {
        let (address, width) = self.slice_element(primitive, arguments, site);
        let class = if primitive == Primitive::GetF64 { RegClass::Float } else { RegClass::Int };
        let value = self.code.load_as(class, address, width);
        if primitive == Primitive::GetF32 { self.code.unary(Unary::FloatFromSingle, value) } else { value }
    }

    pub(super) fn write_slice(&mut self, primitive: Primitive, arguments: &[Var], site: Option<SiteId>) {
        let (address, width) = self.slice_element(primitive, arguments, site);
        let value = match (self.operand(arguments[3]), primitive) {
            (Operand::Register(value), Primitive::SetF32) => {
                self.code.unary(Unary::FloatToSingle, value).into()
            }
            (Operand::Immediate(value), Primitive::Set8) => i64::from(value as u8).into(),
            (Operand::Immediate(value), Primitive::Set32) => i64::from(value as i32).into(),
            (value, _) => value,
        };
        self.code.push(Instruction::Store { value, address, width });
    }

    pub(super) fn call_back(
        &mut self,
        helper: Helper,
        var: Var,
        arguments: &[Var],
        site: Option<SiteId>,
    ) -> VReg {
        let words = self.give_all(&arguments[1..]);
        self.code.pass_in_memory(&words);
        let inputs = [self.register(arguments[0]), self.code.constant(words.len() as i64)];
        self.call_failing_helper(helper, &inputs, site);
        self.code.load_as(
            self.shared.representation(var).class(),
            Address::field(Field::Payload),
            Width::Word,
        )
    }

    /// Checks the bounds.
    fn slice_element(
        &mut self,
        primitive: Primitive,
        arguments: &[Var],
        site: Option<SiteId>,
    ) -> (Address<VReg>, Width) {
        let (width, shift) = match primitive {
            Primitive::GetU8 | Primitive::Set8 => (Width::U8, 0),
            Primitive::GetU32 => (Width::U32, 2),
            Primitive::GetI32 | Primitive::GetF32 | Primitive::Set32 | Primitive::SetF32 => (Width::I32, 2),
            _ => (Width::Word, 3),
        };
        let [address, length, index] = [0, 1, 2].map(|position| self.register(arguments[position]));
        self.check_bounds(index.into(), length, site);
        (Address::at(address, 0).indexed(index, shift), width)
    }
}
