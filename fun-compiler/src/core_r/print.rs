//! Prints CoreR as the cuts of §6. The side of a statement's variable says which of two duals it is.

use super::{Clause, Definition, End, Program, Statement, Step};
use crate::ir::Var;
use crate::ir::print::{Printer, Write};

pub fn print(program: &Program) -> String {
    let each = |out: &mut Printer, item: &Definition| definition(out, "def", item);
    Printer::new(&program.tables).program("data", &program.entries, &program.definitions, each)
}

fn definition(out: &mut Printer, keyword: &str, Definition { id, parameters, body, .. }: &Definition) {
    out.definition(keyword, *id, parameters, |out| statement(out, body));
}

fn statement(out: &mut Printer, statement: &Statement) {
    steps(out, &statement.steps, &statement.end);
}

fn steps(out: &mut Printer, all: &[Step], last: &End) {
    let Some((step, later)) = all.split_first() else { return end(out, last) };
    let rest = |out: &mut Printer| steps(out, later, last);
    match step {
        Step::Literal { var, literal } => out.cut_binding(*var, |out| out.literal(literal), rest),
        Step::Primitive { var, primitive, arguments, .. } => {
            out.operation(primitive.name(), arguments, Printer::variable, |out| out.abstraction(*var, rest));
        }
        Step::Let { var, symbol, arguments } => {
            out.cut_binding(*var, |out| out.symbol_of(*var, *symbol, arguments), rest);
        }
        Step::New { var, clauses: all } => out.cut_binding(*var, |out| clauses(out, *var, all, None), rest),
        Step::Local(definitions) => {
            for item in definitions {
                definition(out, if item.returns { "def" } else { "join" }, item);
                out.line();
            }
            rest(out);
        }
    }
}

fn end(out: &mut Printer, end: &End) {
    match end {
        End::If { comparison, operands, then, otherwise } => {
            out.conditional((*comparison, operands), [&**then, otherwise], Printer::variable, statement);
        }
        End::Switch { var, clauses: all, default } => {
            out.cut_with(*var, |out| clauses(out, *var, all, default.as_deref()));
        }
        End::Invoke { var, symbol, arguments } => {
            out.cut_with(*var, |out| out.symbol_of(*var, *symbol, arguments))
        }
        End::Call { definition, arguments } => out.call(out.title(*definition), arguments, Printer::variable),
        End::Stop { stop, arguments } => out.stop(*stop, arguments, Printer::variable),
    }
}

fn clauses(out: &mut Printer, var: Var, clauses: &[Clause], default: Option<&Statement>) {
    out.case_keyword(var);
    let branches = clauses.iter().map(|clause| (clause.symbol, &clause.parameters[..], &clause.body));
    out.clauses(out.tables.slot(var).ty, branches, default, statement);
}
