//! The checker of an allocation. It runs the routine on the names of values, and shares no analysis with the
//! allocator. On every path, also on those that only a trap takes:
//!
//! - Each input is in its place, and each owned value is still in its place after the instruction.
//! - The instruction's constraints hold, and every slot is inside the frame.

use super::{Allocated, Step, reserved_by};
use crate::machine::ir::{BlockId, Callee, Instruction, Location, Routine, Terminator};
use crate::machine::operands::Role;
use crate::machine::registers::{Constraints, VReg};
use crate::support::{IdVec, Map};
use crate::target::Isa;

/// The values that each place is sure to hold.
type Contents = Map<Location, Vec<VReg>>;

pub fn check(routine: &Routine, allocated: &Allocated, isa: &dyn Isa) -> Result<(), String> {
    let mut starts: IdVec<BlockId, Option<Contents>> = routine.blocks.ids().map(|_| None).collect();
    starts[BlockId(0)] = Some(Contents::default());
    let mut work = std::collections::BTreeSet::from([BlockId(0)]);
    // What is sure only shrinks from round to round, so a fault in any round is one.
    while let Some(id) = work.pop_first() {
        let mut path = Path { contents: starts[id].clone().unwrap_or_default(), allocated, isa };
        path.block(routine, id).map_err(|fault| format!("in {id:?}, {fault}"))?;
        for successor in routine.blocks[id].terminator.successors() {
            let Some(known) = &mut starts[successor] else {
                starts[successor] = Some(path.contents.clone());
                work.insert(successor);
                continue;
            };
            for (place, values) in known {
                let before = values.len();
                values.retain(|&value| path.holds(*place, value));
                work.extend((values.len() < before).then_some(successor));
            }
        }
    }
    Ok(())
}

struct Path<'a> {
    contents: Contents,
    allocated: &'a Allocated,
    isa: &'a dyn Isa,
}

type Operand = (VReg, Role, Location);

impl Path<'_> {
    fn block(&mut self, routine: &Routine, id: BlockId) -> Result<(), String> {
        let (block, allocated) = (&routine.blocks[id], &self.allocated.blocks[id]);
        let mut originals = block.instructions.iter();
        for step in &allocated.steps {
            match step {
                Step::Copy { to: Location::Slot(offset), .. } if *offset >= self.allocated.frame.bytes => {
                    return Err("a slot is outside the frame".to_owned());
                }
                Step::Copy { to, from } => {
                    self.contents.insert(*to, self.contents.get(from).cloned().unwrap_or_default());
                }
                Step::Instruction(placed) => {
                    self.instruction(originals.next().ok_or("an instruction is added")?, placed)?;
                }
            }
        }
        if let Terminator::Jump { to, arguments } = &block.terminator {
            let parameters = &routine.blocks[*to].parameters;
            let mut passed: Map<VReg, Vec<VReg>> = parameters.iter().map(|&old| (old, Vec::new())).collect();
            let kept = arguments.iter().filter(|argument| !passed.contains_key(argument)).collect::<Vec<_>>();
            passed.extend(kept.into_iter().map(|&argument| (argument, vec![argument])));
            arguments
                .iter()
                .zip(parameters)
                .for_each(|(from, &to)| passed.entry(*from).or_default().push(to));
            for values in self.contents.values_mut() {
                let renamed = values
                    .iter()
                    .flat_map(|value| passed.get(value).map_or(std::slice::from_ref(value), |new| new));
                *values = renamed.copied().collect();
            }
            return Ok(());
        }
        let (mut values, mut places) = (Vec::new(), Vec::new());
        block.terminator.map(&mut |value, role| values.push((value, role)));
        allocated.terminator.map(&mut |place, _| places.push(place));
        let callee =
            if let Terminator::Call { call, .. } = &block.terminator { Some(call.callee) } else { None };
        self.run(&pair(values, places), callee, Constraints::default())
    }

    fn instruction(
        &mut self,
        original: &Instruction<VReg>,
        placed: &Instruction<Location>,
    ) -> Result<(), String> {
        let (mut values, mut places) = (Vec::new(), Vec::new());
        original.map(&mut |value, role| values.push((value, role)));
        placed.map(&mut |place, _| places.push(place));
        let commutes = matches!(original, Instruction::Binary { operation, .. } if operation.commutes() && values.len() == 3);
        if commutes && !self.holds(places[0], values[0].0) {
            values.swap(0, 1);
        }
        let callee = if let Instruction::Call(call) = original { Some(call.callee) } else { None };
        self.run(&pair(values, places), callee, self.isa.constraints(original))
    }

    fn run(
        &mut self,
        operands: &[Operand],
        callee: Option<Callee>,
        constraints: Constraints,
    ) -> Result<(), String> {
        let reserved = reserved_by(&constraints);
        for (index, &(value, role, place)) in operands.iter().enumerate() {
            let demanded = match role {
                Role::InputIn(register) | Role::OutputIn(register) => Some(register),
                Role::Input => constraints.input.filter(|input| input.0 == index).map(|input| input.1),
                Role::Output => constraints.output,
                Role::Owned => continue,
            };
            let is_allowed = matches!(place, Location::Register(register)
                if register.class() == value.class() && demanded.map_or(!reserved.contains(register), |only| only == register));
            if !is_allowed || (role == Role::Output && constraints.is_in_place && place != operands[0].2) {
                return Err(format!("{value:?} may not be in {place:?}"));
            }
        }
        self.expect(operands, |role| matches!(role, Role::Input | Role::InputIn(_)))?;

        let registers = self.isa.registers();
        let is_kept = |register: &_| {
            matches!(callee, Some(Callee::Helper(_))) && registers.host.preserved.contains(register)
        };
        let called =
            callee.iter().flat_map(|_| registers.allocatable().filter(|register| !is_kept(register)));
        for register in
            called.chain(constraints.clobbers.iter()).chain([registers.scratch, registers.float_scratch])
        {
            self.contents.remove(&Location::Register(register));
        }
        let outputs = operands.iter().filter(|operand| operand.1.is_output());
        self.contents.extend(outputs.map(|&(value, _, place)| (place, vec![value])));
        self.expect(operands, |role| role == Role::Owned)
    }

    fn expect(&self, operands: &[Operand], is_due: impl Fn(Role) -> bool) -> Result<(), String> {
        let missing =
            operands.iter().find(|&&(value, role, place)| is_due(role) && !self.holds(place, value));
        missing.map_or(Ok(()), |(value, _, place)| Err(format!("{value:?} is not in {place:?}")))
    }

    fn holds(&self, place: Location, value: VReg) -> bool {
        self.contents.get(&place).is_some_and(|values| values.contains(&value))
    }
}

fn pair(values: Vec<(VReg, Role)>, places: Vec<Location>) -> Vec<Operand> {
    values.into_iter().zip(places).map(|((value, role), place)| (value, role, place)).collect()
}

#[cfg(test)]
mod tests {
    use crate::abi::Helper;
    use crate::machine::allocate::{Step, allocate};
    use crate::machine::builder::Builder;
    use crate::machine::{BlockId, Convention, Location, Terminator};
    use crate::options::Options;

    #[test]
    fn rejects_a_value_that_a_call_has_destroyed() {
        let options = Options::default();
        let mut code = Builder::new(options.isa().registers());
        let kept = code.constant(1);
        code.call_helper(Helper::Sine, &[kept]);
        code.end(Terminator::ReturnScratch(kept.into()));
        let routine = code.finish(String::new(), Convention::Fun);
        let mut allocated = allocate(&routine, &options);
        assert_eq!(super::check(&routine, &allocated, options.isa()), Ok(()));
        allocated.blocks[BlockId(0)]
            .steps
            .retain(|step| !matches!(step, Step::Copy { to: Location::Slot(_), .. }));
        assert!(super::check(&routine, &allocated, options.isa()).unwrap_err().contains("is not in"));
    }
}
