//! The checker of the machine IR:
//!
//! - A register is defined once, and on every path to its uses.
//! - A jump gives each parameter an argument of its class. Nothing else leads to a block with parameters,
//!   or to one that is also reached otherwise.

use super::allocate::undefined_value;
use super::ir::{Routine, Terminator};
use super::operands::Role;
use super::registers::VReg;
use super::tidy::predecessors;
use crate::target::Isa;

pub fn check(routine: &Routine, isa: &dyn Isa) -> Result<(), String> {
    let (predecessors, mut definitions) = (predecessors(&routine.blocks), vec![0; routine.registers]);
    for (id, block) in routine.blocks.iter() {
        block.parameters.iter().for_each(|parameter| definitions[parameter.number()] += 1);
        let count = &mut |register: VReg, role: Role| {
            definitions[register.number()] += usize::from(role.is_output());
        };
        block.instructions.iter().for_each(|instruction| _ = instruction.map(count));
        block.terminator.map(count);
        let fits = |to| match &block.terminator {
            Terminator::Jump { arguments, .. } => {
                let parameters: &Vec<VReg> = &routine.blocks[to].parameters;
                arguments.iter().map(|value| value.class()).eq(parameters.iter().map(|value| value.class()))
            }
            _ => routine.blocks[to].parameters.is_empty() && predecessors[to].len() == 1,
        };
        if let Some(to) = block.terminator.successors().into_iter().find(|&to| !fits(to)) {
            return Err(format!("the edge from {id:?} does not fit {to:?}"));
        }
    }
    if let Some(number) = definitions.iter().position(|&count| count > 1) {
        return Err(format!("register {number} is defined twice"));
    }
    undefined_value(routine, isa)
        .map_or(Ok(()), |value| Err(format!("register {} is not defined", value.number())))
}

#[cfg(test)]
mod tests {
    use crate::machine::builder::Builder;
    use crate::machine::{Convention, Instruction, RegClass, Terminator};
    use crate::target::Target;

    fn verdict(write: impl FnOnce(&mut Builder)) -> Result<(), String> {
        let isa = Target::X86_64.isa(false);
        let mut code = Builder::new(isa.registers());
        write(&mut code);
        super::check(&code.finish(String::new(), Convention::Fun), isa)
    }

    #[test]
    fn rejects_what_is_not_in_ssa_form() {
        let undefined = verdict(|code| {
            let value = code.fresh(RegClass::Int);
            code.end(Terminator::ReturnScratch(value.into()));
        });
        assert_eq!(undefined.unwrap_err(), "register 0 is not defined");
        let twice = verdict(|code| {
            let to = code.constant(1);
            code.push(Instruction::Constant { to, value: 2 });
        });
        assert_eq!(twice.unwrap_err(), "register 0 is defined twice");
        let short = verdict(|code| {
            let (block, [_]) = code.join();
            code.jump(block, &[]);
        });
        assert!(short.unwrap_err().contains("does not fit"));
    }
}
