//! Prints CoreS as the cuts of §7.
//!
//! `[y ↦ x, drop z]` copies `x` and drops `z`, clauses list what they capture, and a `frame` is a
//! continuation on the stack. A continuation that is not on the heap has its place after its name.

use super::{Callee, Clause, Definition, End, Exit, Place, Program, Statement, Step, Transfer};
use crate::ir::Var;
use crate::ir::print::{Printer, Write};

pub fn print(program: &Program) -> String {
    printer(program).program("data", &program.entries, &program.definitions, |out, item| {
        out.definition("def", item.id, &item.parameters, |out| statement(out, &item.body));
    })
}

/// A printer that shows places.
pub(crate) fn printer(program: &Program) -> Printer<'_> {
    let mut printer = Printer::new(&program.tables);
    printer.notes.extend(program.places.variables.iter().filter_map(|(var, place)| match place {
        Place::Plain | Place::Heap => None,
        Place::Return => Some((var, " @return")),
        Place::Stack => Some((var, " @stack")),
        Place::Either => Some((var, " @either")),
    }));
    printer
}

pub(crate) fn substitution(out: &mut Printer, copies: &[(Var, Var)], drops: &[Var]) {
    out.write("[");
    out.commas(copies, renaming);
    out.write(if copies.is_empty() || drops.is_empty() { "" } else { ", " });
    out.commas(drops, |out, var| {
        out.write("drop ");
        out.variable(var);
    });
    out.write("];");
    out.line();
}

/// Writes `new ↦ old`, or one name if they are the same.
pub(crate) fn renaming(out: &mut Printer, (new, old): &(Var, Var)) {
    if new != old {
        out.variable(new);
        out.write(" ↦ ");
    }
    out.variable(old);
}

pub(crate) fn joins(
    out: &mut Printer,
    environment: &[Var],
    definitions: &[Definition],
    body: fn(&mut Printer, &Statement),
) {
    for definition in definitions {
        out.header("join", definition.id, &definition.parameters);
        if !environment.is_empty() {
            out.call(" holding ", environment, Printer::variable);
        }
        out.write(" ");
        out.block(|out| body(out, &definition.body));
        out.line();
    }
}

/// Writes clauses for the type of `var`.
pub(crate) fn clauses(
    out: &mut Printer,
    var: Var,
    clauses: &[Clause],
    default: Option<&Statement>,
    body: fn(&mut Printer, &Statement),
) {
    let branches = clauses.iter().map(|Clause { symbol, parameters, body }| (*symbol, &parameters[..], body));
    out.clauses(out.tables.slot(var).ty, branches, default, body);
}

fn statement(out: &mut Printer, Statement { steps: all, end }: &Statement) {
    steps(out, all, end);
}

fn steps(out: &mut Printer, all: &[Step], last: &End) {
    let [step, later @ ..] = all else { return end(out, last) };
    let rest = |out: &mut Printer| steps(out, later, last);
    match step {
        Step::Substitute { copies, drops } => {
            substitution(out, copies, drops);
            rest(out);
        }
        Step::Literal { var, literal } => out.cut_binding(*var, |out| out.literal(literal), rest),
        Step::New { var, captures, clauses: all } => {
            let closure = |out: &mut Printer| {
                out.case_keyword(*var);
                out.call("", captures, renaming);
                out.write(" ");
                clauses(out, *var, all, None, statement);
            };
            out.cut_binding(*var, closure, rest);
        }
        Step::Let { var, symbol, arguments } => {
            out.cut_binding(*var, |out| out.symbol_of(*var, *symbol, arguments), rest);
        }
        Step::Join { environment, definitions } => {
            joins(out, environment, definitions, statement);
            rest(out);
        }
        Step::Primitive { var, primitive, arguments, .. } => {
            out.operation(primitive.name(), arguments, Printer::variable, |out| out.abstraction(*var, rest));
        }
    }
}

fn end(out: &mut Printer, end: &End) {
    match end {
        End::Transfer(call) => push(out, call, &[]),
        End::Push { call, exits } => push(out, call, exits),
        End::If { comparison, operands, then, otherwise } => {
            out.conditional((*comparison, operands), [&**then, otherwise], Printer::variable, statement);
        }
        End::Jump { join, arguments } => out.call(out.title(*join), arguments, Printer::variable),
        End::Switch { var, clauses: all, default } => out.cut_with(*var, |out| {
            out.case_keyword(*var);
            clauses(out, *var, all, default.as_deref(), statement);
        }),
        End::Stop { stop, arguments } => out.stop(*stop, arguments, Printer::variable),
    }
}

fn push(out: &mut Printer, call: &Transfer, exits: &[Exit]) {
    match (exits, call.callee) {
        ([inner @ .., Exit { label, clauses: all }], _) => {
            let frame = |out: &mut Printer| {
                out.write("frame ");
                clauses(out, *label, all, None, statement);
            };
            out.cut_binding(*label, frame, |out| push(out, call, inner));
        }
        ([], Callee::Definition(id)) => out.call(out.title(id), &call.arguments, Printer::variable),
        ([], Callee::Invoke { var, symbol }) => {
            out.cut_with(var, |out| out.symbol_of(var, symbol, &call.arguments))
        }
    }
}
