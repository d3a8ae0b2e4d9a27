//! Prints AxCut in the notation of §8. `push` makes a call that comes back to one of its frames.

use super::Program;
use crate::core_s::print::{clauses, joins, printer, renaming, substitution};
use crate::core_s::{Callee, End, Exit, Statement, Step, Transfer};
use crate::ir::Var;
use crate::ir::print::{Printer, Write};

pub fn print(Program(program): &Program) -> String {
    printer(program).program("signature", &program.entries, &program.definitions, |out, definition| {
        out.definition("def", definition.id, &definition.parameters, |out| statement(out, &definition.body));
    })
}

fn statement(out: &mut Printer, whole: &Statement) {
    whole.steps.iter().for_each(|item| step(out, item));
    match &whole.end {
        End::If { comparison, operands, then, otherwise } => {
            out.conditional((*comparison, operands), [&**then, otherwise], Printer::variable, statement);
        }
        End::Switch { var, clauses: all, default } => {
            named(out, "switch ", var);
            clauses(out, *var, all, default.as_deref(), statement);
        }
        End::Transfer(call) => transfer(out, call),
        End::Push { call, exits } => {
            out.write("push ");
            transfer(out, call);
            for Exit { label, clauses: all } in exits {
                named(out, " frame ", label);
                clauses(out, *label, all, None, statement);
            }
        }
        End::Jump { join, arguments } => {
            out.call(format!("jump {}", out.title(*join)), arguments, Printer::variable)
        }
        End::Stop { stop, arguments } => out.stop(*stop, arguments, Printer::variable),
    }
}

fn step(out: &mut Printer, step: &Step) {
    match step {
        Step::Substitute { copies, drops } => {
            out.write("substitute ");
            substitution(out, copies, drops);
        }
        Step::Literal { var, literal } => binding(out, "lit ", var, |out| out.literal(literal)),
        Step::Primitive { var, primitive, arguments, .. } => {
            binding(out, "prim ", var, |out| out.call(primitive.name(), arguments, Printer::variable));
        }
        Step::Let { var, symbol, arguments } => {
            binding(out, "let ", var, |out| out.symbol_of(*var, *symbol, arguments))
        }
        Step::New { var, captures, clauses: all } => binding(out, "new ", var, |out| {
            out.call("", captures, renaming);
            out.write(" ");
            clauses(out, *var, all, None, statement);
        }),
        Step::Join { environment, definitions } => joins(out, environment, definitions, statement),
    }
}

fn transfer(out: &mut Printer, Transfer { callee, arguments }: &Transfer) {
    match callee {
        Callee::Definition(id) => out.call(format!("jump {}", out.title(*id)), arguments, Printer::variable),
        Callee::Invoke { var, symbol } => {
            named(out, "invoke ", var);
            out.symbol_of(*var, *symbol, arguments);
        }
    }
}

fn named(out: &mut Printer, keyword: &str, var: &Var) {
    out.write(keyword);
    out.variable(var);
    out.write(" ");
}

fn binding(out: &mut Printer, keyword: &str, var: &Var, value: impl FnOnce(&mut Printer)) {
    out.write(keyword);
    out.typed(var);
    out.write(" = ");
    value(out);
    out.write(";");
    out.line();
}
